#include "model/input.hpp"

#include "fastcal/error.hpp"

namespace fastcal {

Input Input::of(const Trajectory& trajectory, const SensorOptions& options) {
  if (!trajectory.imu.empty()) {
    if (!trajectory.poses.empty()) throw Error("'" + trajectory.name + "' has both poses and IMU samples");
    return {trajectory.name, std::make_unique<BorrowedSamples<ImuSample>>(trajectory.imu), options, SensorKind::imu};
  }
  Input input{trajectory.name, std::make_unique<BorrowedSamples<StampedPose>>(trajectory.poses), options};
  input.order_known = false;  // Arrays are filled from files too.
  return input;
}

bool Input::allows(Convention convention) const {
  if (convention == Convention::literal) return true;
  if (reading_pinned || kind == SensorKind::position || is_inertial(kind)) return false;
  if (convention == Convention::w_first) return !order_known;
  if (kind == SensorKind::orientation) return convention == Convention::conjugated;
  return convention != Convention::left_handed_angles || has_angles;
}

Finding Input::describe(Convention convention, const char* why) const {
  constexpr std::array<const char*, kConventions.size()> kMeanings{"written",
                                                                   "quaternions with w first",
                                                                   "inverted (T_sensor_world)",
                                                                   "conjugated (JPL) rotations",
                                                                   "left-handed, with y negated",
                                                                   "left-handed (Unreal, CARLA), with y negated",
                                                                   "steps from the row before"};
  Finding finding{Code::convention_inferred, name,
                  name + ": its poses were read as " + kMeanings[static_cast<std::size_t>(convention)] + ", " + why};
  if (convention == Convention::inverted) {
    finding.remedies.push_back({". Pin that with ", Setting::invert, name});
  } else if (const std::string columns = columns_for ? columns_for(convention) : ""; !columns.empty()) {
    finding.remedies.push_back({". Pin that with ", Setting::columns, name, columns});
  }
  return finding;
}

}  // namespace fastcal
