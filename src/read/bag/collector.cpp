#include "read/bag/collector.hpp"

#include <algorithm>
#include <set>

#include "read/bag/raw_frames.hpp"
#include "read/bag/tf.hpp"

namespace fastcal::io::bag {
namespace {

/// A robot's joints can outnumber the wanted edges a hundredfold. After this many poses (7 MB) the tree is long known.
constexpr std::size_t kPosesBetweenDrops = 100'000;

/// /robot/tf for /robot/tf_static.
std::string without_static(const std::string& topic) {
  constexpr std::string_view kSuffix = "_static";
  const std::size_t stem = topic.size() - std::min(topic.size(), kSuffix.size());
  return topic.substr(stem) == kSuffix ? topic.substr(0, stem) : topic;
}

}  // namespace

std::string Collector::source_name(const BagSelection& selection) const {
  std::string topic = topic_of(selection);
  const auto twin = sources_.find(without_static(topic));
  if (sources_.count(topic) == 0 && twin != sources_.end() && twin->second.is_tf) return twin->first;
  return topic;
}

std::optional<Subscription> Collector::subscribe(const Channel& channel) {
  const std::string topic = absolute(channel.topic);
  const std::optional<MessageType> type = message_type(channel.type);
  if (type || topic_types_.count(topic) == 0) topic_types_[topic] = channel.type;
  kChannels.check(topic_types_.size());
  if (channel.encoding != "cdr" && channel.encoding != "ros1") foreign_encodings_[topic] = channel.encoding;
  if (!type) return subscribe_to_other(topic, channel);

  const bool is_tf = type == MessageType::kTfMessage;
  const std::string name = is_tf ? without_static(topic) : topic;
  const auto selects = [&](const BagSelection& selection) {
    return (is_tf ? without_static(topic_of(selection)) : topic_of(selection)) == name;
  };
  const bool may_be_half = type == MessageType::kImu && topic.find("acc") != std::string::npos;
  if (selections_ && !may_be_half && std::none_of(selections_->begin(), selections_->end(), selects)) {
    if (raw_type(*type) == RawHeader::Type::cloud) {  // An IMU may share its frame.
      subscribers_.push_back({Purpose::frame, topic, channel.encoding});
      return subscribers_.size() - 1;
    }
    if (!is_tf) return std::nullopt;
    subscribers_.push_back({Purpose::samples, topic, channel.encoding, nullptr, *type, name != topic});
    return subscribers_.size() - 1;
  }
  Source& source = sources_[name];
  source.type_name = channel.type;
  source.is_tf = source.is_tf || is_tf;
  if (type == MessageType::kLaserScan) source.origin = BagStream::Origin::scans;
  if (raw_type(*type) == RawHeader::Type::cloud) source.origin = BagStream::Origin::clouds;
  if (raw_type(*type) == RawHeader::Type::image) source.origin = BagStream::Origin::images;
  subscribers_.push_back({Purpose::samples, topic, channel.encoding, &source, *type, name != topic});
  return subscribers_.size() - 1;
}

std::optional<Subscription> Collector::subscribe_to_other(const std::string& topic, const Channel& channel) {
  const bool is_description = is_description_topic(topic);
  if (!is_description && (selections_ || !may_be_sensor_type(channel.type) || other_frames_.count(topic) != 0))
    return std::nullopt;
  subscribers_.push_back({is_description ? Purpose::description : Purpose::frame, topic, channel.encoding});
  return subscribers_.size() - 1;
}

void Collector::receive(Subscription subscription, std::uint64_t log_time_ns, std::string_view message) {
  const Subscriber& subscriber = subscribers_.at(subscription);
  if (subscriber.purpose == Purpose::frame && !other_frames_.try_emplace(subscriber.topic).second) return;
  try {
    std::string expanded;
    message = uncompressed(subscriber.encoding, message, expanded);
    saw_compressed_messages_ = saw_compressed_messages_ || !expanded.empty();
    if (subscriber.purpose == Purpose::samples) take_samples(subscriber, to_log_stamp(log_time_ns), message);
    if (subscriber.purpose == Purpose::frame)
      other_frames_[subscriber.topic] = decode_header(subscriber.encoding, message).parent;
    if (subscriber.purpose == Purpose::description)
      descriptions_[subscriber.topic] = decode_string(subscriber.encoding, message);
  } catch (const Damaged& damage) {
    note_unreadable(subscriber, damage.what());
  } catch (const Error&) {
    if (subscriber.purpose != Purpose::frame) throw;  // What is no header may seem to hold any name.
  }
}

void Collector::pass_over(Subscription subscription, std::uint64_t size) {
  const Subscriber& subscriber = subscribers_.at(subscription);
  if (subscriber.purpose == Purpose::frame) other_frames_.try_emplace(subscriber.topic);
  note_unreadable(subscriber, too_large(size));
}

void Collector::note_unreadable(const Subscriber& subscriber, const std::string& why) {
  if (subscriber.source != nullptr && subscriber.source->unreadable++ == 0) subscriber.source->first_problem = why;
}

void Collector::take_samples(const Subscriber& subscriber, Stamp log_time_ns, std::string_view message) {
  tree_.set_time(log_time_ns);
  if (const std::optional<RawHeader::Type> raw = raw_type(subscriber.type)) {
    const Transform header = decode_header(subscriber.encoding, message);
    const Stamp stamp_ns = header.stamp_ns != 0 ? header.stamp_ns : log_time_ns;
    if (frames_ != nullptr)
      hand_over({*raw, subscriber.topic, header.parent, stamp_ns}, subscriber.type, subscriber.encoding, message,
                *frames_);
    return store(subscriber, {header.stamp_ns, {}, header.parent}, log_time_ns);
  }
  const std::vector<Transform> transforms = decode(subscriber.type, subscriber.encoding, message);
  if (subscriber.type == MessageType::kTfMessage) tree_.add(transforms, subscriber.is_static);
  if (subscriber.source == nullptr) return;
  if (subscriber.type == MessageType::kPath) drop_superseded(*subscriber.source, transforms);
  for (const Transform& transform : transforms) store(subscriber, transform, log_time_ns);
}

/// Each message of a path repeats its earlier poses, perhaps corrected by a loop closure. The newest copy is kept.
void Collector::drop_superseded(Source& source, const std::vector<Transform>& path) {
  const auto track = path.empty() ? source.tracks.end() : source.tracks.find(FramePair(path[0].parent, path[0].child));
  if (track == source.tracks.end()) return;
  for (Spool<Sample>& samples = track->second.samples; !samples.empty() && samples.back().stamp_ns >= path[0].stamp_ns;
       --poses_)
    samples.pop_back();
}

void Collector::store(const Subscriber& subscriber, const Transform& transform, std::int64_t log_time_ns) {
  const auto [entry, is_new] = subscriber.source->tracks.try_emplace(FramePair(transform.parent, transform.child));
  if (is_new) kFramePairs.check(++frame_pairs_);
  Track& track = entry->second;
  if (track.dropped) return;
  subscriber.source->kind = transform.kind;
  if (!subscriber.is_static) {
    track.samples.push_back({transform.stamp_ns, log_time_ns, transform.T_parent_child});
  } else if (track.static_values.empty() || track.static_values.back() != transform.T_parent_child) {
    track.static_values.push_back(transform.T_parent_child);
  } else {
    return;
  }
  kPoses.check(++poses_);
  if (selections_ && poses_ % kPosesBetweenDrops == 0) drop_unneeded_edges();
}

void Collector::drop_unneeded_edges() {
  for (auto& [name, source] : sources_) {
    std::set<const Track*> needed;
    bool all_found = source.is_tf;
    for (const BagSelection& selection : *selections_) {
      if (source_name(selection) != name) continue;
      const Chain chain = find_chain(source.tracks, resolve_frames(source.tracks, {selection.parent, selection.child}));
      all_found = all_found && !chain.empty();
      for (const Link& link : chain) needed.insert(&link.edge->second);
    }
    if (!all_found) continue;
    for (auto& [frames, track] : source.tracks) {
      if (needed.count(&track) == 0) track = Track{{}, {}, true};
    }
  }
}

}  // namespace fastcal::io::bag
