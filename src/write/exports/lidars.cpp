// The forms that give a lidar against an IMU or against cameras.

#include <fmt/format.h>

#include "write/exports/forms.hpp"
#include "write/exports/pieces.hpp"
#include "write/exports/roles.hpp"

namespace fastcal::io::exports {
namespace {

Estimate lidar_in_imu(const Result& result, Export& made) {
  const std::vector<Member> members = members_of(result);
  const Member& imu = imu_of(members);
  return between(imu, only_one(with_role(members, "lidar"), "lidar", made));
}

}  // namespace

// It takes its offset from the IMU's stamps, so that is t_imu − t_lidar.
Export fast_lio(const Result& result) {
  Export made;
  const Estimate lidar = lidar_in_imu(result, made);
  made.text =
      fmt::format("{}common:\n  time_offset_lidar_to_imu: {}\nmapping:\n  extrinsic_T: [{}]\n  extrinsic_R: [{}]\n",
                  cautions(lidar.status, lidar.held), number(lidar.time_offset), numbers(lidar.translation, ", "),
                  numbers(lidar.T_reference_sensor().rotation.toRotationMatrix(), ", "));
  return made;
}

Export lio_sam(const Result& result) {
  Export made;
  const Estimate lidar = lidar_in_imu(result, made);
  const Pose T_lidar_imu = lidar.T_reference_sensor().inverse();
  made.text = fmt::format(
      "{0}extrinsicTrans: [{1}]\nextrinsicRot: [{2}]\n"
      "# For an IMU whose orientation is in the axes of its rates. Transpose it for a LIO-SAM that does not invert "
      "it.\n"
      "extrinsicRPY: [{2}]\n",
      cautions_of_inverse(lidar), numbers(T_lidar_imu.translation, ", "),
      numbers(T_lidar_imu.rotation.toRotationMatrix(), ", "));
  warn_of_offset(lidar, made);
  return made;
}

// The reference is the lidar. The form has neither comments nor names, so later cameras are numbered.
Export kitti(const Result& result) {
  Export made;
  for (std::size_t i = 0; i < result.sensors.size(); ++i) {
    const Eigen::Matrix4d T_camera_lidar = result.sensors[i].T_reference_sensor().inverse().isometry().matrix();
    made.text +=
        fmt::format("Tr{}: {}\n", i == 0 ? "" : fmt::format("_{}", i + 1), numbers(T_camera_lidar.topRows<3>()));
    warn_of_offset(result.sensors[i], made);
  }
  return made;
}

}  // namespace fastcal::io::exports
