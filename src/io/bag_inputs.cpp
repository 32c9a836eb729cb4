#include "io/bag_inputs.hpp"

#include <fmt/format.h>

#include "io/stored_poses.hpp"

namespace fastcal::io {

std::unique_ptr<RawSource> take_stream(BagStream& stream, const std::string& bag_format, InputReport& report) {
  report.format = fmt::format("{}, {}", bag_format, stream.message_type);
  report.world_frame = stream.world_frame;
  report.child_frame = stream.child_frame;
  return std::make_unique<StoredPoses<std::vector<StampedPose>>>(std::move(stream.poses), "message");
}

}  // namespace fastcal::io
