#include "io/bag_inputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "io/escape.hpp"
#include "io/stored_poses.hpp"

namespace fastcal::io {
namespace {

bool path_exists(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

/// The colon after the longest start of `location` that exists.
std::size_t find_topic_colon(const std::string& location) {
  std::size_t colon = location.rfind(':');
  while (colon != std::string::npos && !path_exists(location.substr(0, colon))) {
    colon = colon > 0 ? location.rfind(':', colon - 1) : std::string::npos;
  }
  return colon;
}

}  // namespace

bool exists(const std::string& location) {
  return path_exists(location) || find_topic_colon(location) != std::string::npos;
}

Location locate(const std::string& location) {
  if (path_exists(location)) return {location, std::nullopt};
  const std::size_t colon = find_topic_colon(location);
  if (colon == std::string::npos) return {location.substr(0, location.find(":/")), std::nullopt};
  const std::string path = location.substr(0, colon);
  const std::string rest = location.substr(colon + 1);
  if (!is_bag(path))
    throw Error(fmt::format("{}: it is not a bag, so it has no topic {}", printable(path), excerpt(rest)));
  if (rest.empty()) return {path, std::nullopt};
  const std::size_t chain = rest.find(':');
  if (chain == std::string::npos) return {path, BagSelection{rest, {}, {}}};
  const std::size_t dot = rest.find('.', chain);
  if (dot == std::string::npos || dot == chain + 1 || dot + 1 == rest.size()) {
    throw Error(fmt::format("{}: found {}, expected /tf:PARENT.CHILD", printable(path), excerpt(rest)));
  }
  return {path, BagSelection{rest.substr(0, chain), rest.substr(chain + 1, dot - chain - 1), rest.substr(dot + 1)}};
}

std::string to_location(const std::string& path, const BagSelection& selection) {
  const std::string chain = selection.child.empty() ? "" : fmt::format(":{}.{}", selection.parent, selection.child);
  return fmt::format("{}:{}{}", path, selection.topic, chain);
}

std::unique_ptr<RawSource> take_stream(BagStream& stream, const std::string& bag_format, InputReport& report) {
  report.format = fmt::format("{}, {}", bag_format, stream.message_type);
  report.world_frame = stream.world_frame;
  report.child_frame = stream.child_frame;
  return std::make_unique<StoredPoses<std::vector<StampedPose>>>(std::move(stream.poses), "message");
}

Error no_topic_given(const std::string& path, const BagProgress& progress) {
  BagContents contents = read_whole_bag(path, progress);
  std::vector<BagStream>& streams = contents.streams;
  if (streams.empty()) return Error{printable(path) + ": the bag holds no pose topic and no moving TF frame"};
  // Pose topics come first: most TF edges are joints, not odometry.
  std::stable_sort(streams.begin(), streams.end(), [](const BagStream& a, const BagStream& b) {
    return std::pair(a.selection.child.empty(), a.poses.size()) > std::pair(b.selection.child.empty(), b.poses.size());
  });
  const auto argument = [&](const BagStream& stream) { return shell_quote(to_location(path, stream.selection)); };
  std::string message = printable(path) + ": name a topic after the bag. It holds:";
  for (const BagStream& stream : streams) {
    message +=
        fmt::format("\n  {}  ({}, {} poses{})", argument(stream), printable(stream.message_type), stream.poses.size(),
                    stream.child_frame.empty() ? "" : " of " + printable(stream.child_frame));
  }
  // The first stream, with the first of another sensor if there is one.
  const auto other = std::find_if(streams.begin() + 1, streams.end(), [&](const BagStream& stream) {
    return stream.child_frame.empty() || stream.child_frame != streams.front().child_frame;
  });
  const std::string second =
      streams.size() == 1 ? "OTHER_INPUT" : argument(other == streams.end() ? streams[1] : *other);
  return Error{fmt::format("{}\nFor example:\n  fastcal calibrate {} {}", message, argument(streams.front()), second)};
}

}  // namespace fastcal::io
