#include "job/several_bags.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fastcal/error.hpp"
#include "geometry/time.hpp"
#include "io/escape.hpp"
#include "odometry/odometry.hpp"
#include "read/location.hpp"

namespace fastcal::io {
namespace {

/// The stream that has the same place in its own bag; null if there is none.
template <typename Streams>
auto* counterpart(Streams& streams, const SensorStream& stream) {
  const auto found = std::find_if(streams.begin(), streams.end(), [&](const SensorStream& other) {
    return to_location("", other.selection) == to_location("", stream.selection);
  });
  return found == streams.end() ? nullptr : &*found;
}

/// Of the stream with the most samples, since an odd one may have a clock of its own.
Stamp start_of(const Recording& recording) {
  const auto longest = std::max_element(
      recording.streams.begin(), recording.streams.end(),
      [](const SensorStream& a, const SensorStream& b) { return a.samples.size() < b.samples.size(); });
  return longest == recording.streams.end() || longest->samples.empty() ? 0 : longest->samples.front().stamp_ns;
}

void refuse_mismatch(const Recording& a, const Recording& b) {
  for (const SensorStream& stream : a.streams) {
    const SensorStream* other = counterpart(b.streams, stream);
    if (other == nullptr) continue;
    const std::string both = printable(a.path) + " and " + printable(b.path);
    if (other->child_frame != stream.child_frame || other->kind != stream.kind || other->origin != stream.origin) {
      throw Error(fmt::format("{} are not of one robot: {} is {} of {} in the one, and {} of {} in the other", both,
                              printable(stream.selection.topic), printable(stream.message_type),
                              excerpt(stream.child_frame), printable(other->message_type),
                              excerpt(other->child_frame)));
    }
    const auto halfway = [](const SensorStream& one) { return one.samples[one.samples.size() / 2]; };
    if (stream.samples.size() > 2 && stream.samples.size() == other->samples.size() &&
        halfway(stream).stamp_ns == halfway(*other).stamp_ns && halfway(stream).values == halfway(*other).values &&
        halfway(stream).values != stream.samples.front().values)
      throw Error(both + " hold the same recording, which would count twice");
  }
}

void append(const SensorStream& later, SensorStream& stream) {
  bool is_first = true;
  for (Observation sample : later.samples) {
    sample.after_gap = std::exchange(is_first, false) || sample.after_gap;
    stream.samples.push_back(sample);
  }
  stream.messages += later.messages;
  stream.tracks.insert(stream.tracks.end(), later.tracks.begin(), later.tracks.end());
  if (stream.problem.empty()) stream.problem = later.problem;
}

}  // namespace

SeveralBags::SeveralBags(const std::vector<std::string>& paths, const BagReading& reading) : reading_(reading) {
  for (const std::string& path : paths) {
    bags_.push_back(read_recording(path, std::nullopt, reading));
    for (auto earlier = bags_.begin(); earlier + 1 != bags_.end(); ++earlier) refuse_mismatch(*earlier, bags_.back());
  }
  std::stable_sort(bags_.begin(), bags_.end(),
                   [](const Recording& a, const Recording& b) { return start_of(a) < start_of(b); });
}

Recording SeveralBags::joined() const {
  Recording whole = bags_[0];
  BagContents& contents = whole.bag;
  for (auto later = bags_.begin() + 1; later != bags_.end(); ++later) {
    for (const SensorStream& stream : later->streams) {
      if (SensorStream* earlier = counterpart(whole.streams, stream)) {
        append(stream, *earlier);
      } else {
        whole.streams.push_back(stream);
      }
    }
    for (const BagTopic& topic : later->bag.topics) {
      const auto is_same = [&](const BagTopic& other) { return other.name == topic.name; };
      if (std::none_of(contents.topics.begin(), contents.topics.end(), is_same)) contents.topics.push_back(topic);
    }
    for (const std::string& child : later->bag.tree.children()) contents.tree.set(child, *later->bag.tree.edge(child));
    if (!later->bag.description_topic.empty()) {
      contents.description_topic = later->bag.description_topic;
      contents.description = later->bag.description;
    }
    contents.findings.insert(contents.findings.end(), later->bag.findings.begin(), later->bag.findings.end());
  }
  return whole;
}

bool SeveralBags::is_outdated(const SensorStream& stream, const SensorStream& reference) const {
  const Recording& newest = bags_.back();
  if (bags_.size() == 1 || stream.samples.empty()) return false;
  // Bags of different topics may have been recorded at once.
  if (counterpart(newest.streams, stream) == nullptr) return stream.samples.back().stamp_ns < start_of(newest);
  const SensorStream* moved = counterpart(newest.streams, reference);
  return moved != nullptr && is_parked(moved->samples) && !stood_still(reference.tracks);
}

void SeveralBags::register_frames(const std::vector<SensorStream*>& streams, const SensorStream* guide) {
  for (Recording& bag : bags_) {
    std::vector<SensorStream*> own;
    for (const SensorStream* stream : streams) {
      if (SensorStream* found = counterpart(bag.streams, *stream)) own.push_back(found);
    }
    io::register_frames(bag.path, own, guide != nullptr ? counterpart(bag.streams, *guide) : nullptr, reading_);
  }
}

}  // namespace fastcal::io
