#include "job/bag_listing.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/escape.hpp"
#include "read/location.hpp"

namespace fastcal::io {

Error no_topic_given(const std::string& path, const BagReading& reading) {
  std::vector<SensorStream> streams = read_recording(path, std::nullopt, reading).streams;
  if (streams.empty()) return Error{printable(path) + ": the bag holds no pose topic and no moving TF frame"};
  // Pose topics come first: most TF edges are joints, not odometry.
  const auto rank = [](const SensorStream& one) {
    return std::tuple(one.kind == SensorKind::pose, one.selection.child.empty(), one.samples.size());
  };
  std::stable_sort(streams.begin(), streams.end(),
                   [&](const SensorStream& a, const SensorStream& b) { return rank(a) > rank(b); });
  const auto argument = [&](const SensorStream& stream) { return shell_quote(to_location(path, stream.selection)); };
  std::string message = printable(path) + ": name a topic after the bag. It holds:";
  for (const SensorStream& stream : streams) {
    message += fmt::format("\n  {}  ({}, {} {}{})", argument(stream), printable(stream.message_type),
                           stream.is_deferred() ? stream.messages : stream.samples.size(),
                           stream.origin == BagStream::Origin::images ? "images"
                           : stream.is_deferred()                     ? "point clouds"
                           : stream.kind == SensorKind::pose          ? "poses"
                                                                      : "samples",
                           stream.child_frame.empty() ? "" : " of " + printable(stream.child_frame));
  }
  // The first stream, with the first of another sensor if there is one.
  const auto other = std::find_if(streams.begin() + 1, streams.end(), [&](const SensorStream& stream) {
    return stream.child_frame.empty() || stream.child_frame != streams.front().child_frame;
  });
  const std::string second =
      streams.size() == 1 ? "OTHER_INPUT" : argument(other == streams.end() ? streams[1] : *other);
  return Error{fmt::format("{}\nFor example:\n  fastcal calibrate {} {}", message, argument(streams.front()), second)};
}

}  // namespace fastcal::io
