#include "rig/choice.hpp"

#include <algorithm>
#include <tuple>

#include "fastcal/calibrator.hpp"
#include "io/escape.hpp"
#include "read/location.hpp"
#include "read/sample_source.hpp"

namespace fastcal::io {
namespace {

constexpr std::ptrdiff_t kFewestSamples = 20;

bool mentions_any(const std::string& text, std::initializer_list<const char*> words) {
  return std::any_of(words.begin(), words.end(),
                     [&](const char* word) { return text.find(word) != std::string::npos; });
}

bool is_edge(const BagStream& stream) { return !stream.selection.child.empty(); }

/// Such a topic mixes several sensors, by the very mounts that are to be found.
bool is_fused(const BagStream& stream) {
  return mentions_any(stream.selection.topic, {"filtered", "ekf", "ukf", "fused", "amcl", "combined"});
}

bool has_enough_samples(const BagStream& stream) {
  const auto usable = [&](const Observation& sample) {
    const bool turns = stream.kind == SensorKind::pose || stream.kind == SensorKind::orientation;
    return !is_lost(stream.kind, sample.values) && (!turns || std::abs(sample.values.tail<4>().norm() - 1.0) < 0.1);
  };
  const auto count = std::count_if(stream.samples.begin(), stream.samples.end(), usable);
  const bool timed = count > 0 && stream.samples.front().stamp_ns != stream.samples.back().stamp_ns;
  return count >= kFewestSamples && timed;
}

/// Higher is the better reference, and the better of two streams of one frame.
auto rank(const BagStream& stream) {
  const std::string& topic = stream.selection.topic;
  const bool wheels =
      topic == "/odom" || stream.world_frame == "odom" || mentions_any(topic, {"wheel", "controller", "drive"});
  return std::tuple(stream.kind == SensorKind::pose, is_base_frame(stream.child_frame), !is_fused(stream),
                    !is_edge(stream), stream.origin == BagStream::Origin::recorded, wheels, !stream.child_frame.empty(),
                    stream.samples.size());
}

/// Why the stream is no sensor's motion; empty if it may be.
std::string flaw_of(const BagStream& stream, const std::vector<BagStream>& all, const RobotTree& tree) {
  const auto any = [&](const auto& holds) { return std::any_of(all.begin(), all.end(), holds); };
  if (is_edge(stream) &&
      (is_base_frame(stream.world_frame) || tree.edge(stream.world_frame) != nullptr ||
       any([&](const BagStream& other) { return !is_edge(other) && other.child_frame == stream.world_frame; }) ||
       mentions_any(stream.world_frame, {"link"})))
    return "a moving joint";
  if (is_edge(stream) && !is_base_frame(stream.child_frame) && any([&](const BagStream& other) {
        return other.world_frame == stream.child_frame && is_base_frame(other.child_frame);
      }))
    return "a correction between two worlds";
  if (stream.message_type.find("Path") != std::string::npos ||
      mentions_any(stream.selection.topic, {"goal", "initialpose", "clicked"}))
    return "likely a plan or a goal";
  return stream.origin == BagStream::Origin::clouds || has_enough_samples(stream) ? "" : "too few usable samples";
}

/// Why a stream adds nothing to those chosen; empty if it does.
std::string redundancy_of(const BagStream& stream, const std::vector<BagStream*>& chosen) {
  const std::string& frame = stream.child_frame;
  if (is_fused(stream)) return "it fuses several sensors";
  for (const BagStream* other : chosen) {
    if (frame.empty() || !(other->child_frame == frame || (is_base_frame(frame) && is_base_frame(other->child_frame))))
      continue;
    const bool moved = is_base_frame(frame) && !is_edge(stream) && stream.kind == SensorKind::pose;
    return printable(other->selection.topic) + " already gives " + printable(other->child_frame) +
           (moved ? "; if this is a sensor's odometry that was moved there, give it as that sensor's FRAME=INPUT" : "");
  }
  return chosen.size() < kMaxSensors ? "" : "a rig has no room for more";
}

}  // namespace

RigChoice choose_rig(std::vector<BagStream>& streams, const RobotTree& tree, bool described_only) {
  std::vector<BagStream*> ranked;
  ranked.reserve(streams.size());
  for (BagStream& stream : streams) ranked.push_back(&stream);
  std::stable_sort(ranked.begin(), ranked.end(),
                   [](const BagStream* a, const BagStream* b) { return rank(*a) > rank(*b); });

  RigChoice choice;
  for (BagStream* stream : ranked) {
    std::string why = flaw_of(*stream, streams, tree);
    if (why.empty() && choice.streams.empty() && stream->kind != SensorKind::pose)
      why = "there are no poses to compare it with";
    if (why.empty() && !choice.streams.empty()) why = redundancy_of(*stream, choice.streams);
    if (why.empty() && !choice.streams.empty() && described_only &&
        !tree.between(choice.streams[0]->child_frame, stream->child_frame))
      why = "the robot's tree has no mount for it to check";
    if (why.empty()) choice.streams.push_back(stream);
    if (!why.empty())
      choice.left_out.push_back(printable(to_location("", stream->selection).substr(1)) + " (" + why + ")");
  }
  return choice;
}

}  // namespace fastcal::io
