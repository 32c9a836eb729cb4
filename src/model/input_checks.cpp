#include "model/input_checks.hpp"

#include "fastcal/error.hpp"
#include "geometry/time.hpp"

namespace fastcal {
namespace {

constexpr double kMaxPosition = 1e12;     // Far beyond UTM in millimetres; squares of products still fit a double.
constexpr double kQuaternionSlack = 0.1;  // Rounding to two digits stays within this; other errors do not.
constexpr double kUnitEnough = 1e-12;

bool is_near(const Eigen::Vector3d& position) { return position.squaredNorm() <= kMaxPosition * kMaxPosition; }

}  // namespace

void check_stamp(Stamp stamp_ns) {
  if (stamp_ns < -kMaxStamp || stamp_ns > kMaxStamp) {
    throw Error("the stamp " + std::to_string(stamp_ns) + " ns is more than 146 years from zero");
  }
}

Pose checked_pose(const Pose& pose, const char* what) {
  const double norm_squared = pose.rotation.squaredNorm();
  const bool near = is_near(pose.translation);
  if (near && std::abs(norm_squared - 1.0) <= kUnitEnough) return pose;
  const double norm = std::sqrt(norm_squared);
  if (near && std::abs(norm - 1.0) <= kQuaternionSlack)
    return {pose.translation, Quaternion(pose.rotation.coeffs() / norm)};
  if (!pose.translation.allFinite() || !pose.rotation.coeffs().allFinite()) {
    throw Error(std::string(what) + " is not finite");
  }
  if (!near) throw Error(std::string(what) + " lies more than 1e12 units from its origin");
  throw Error(std::string(what) + " has a quaternion of length " + std::to_string(norm) + ", not 1");
}

void check_sample(SensorKind kind, Observation& observation) {
  check_stamp(observation.stamp_ns);
  Coordinates& values = observation.values;
  if (kind == SensorKind::pose || kind == SensorKind::orientation) {
    // The usual pose is settled in place, since this runs for every line of a file.
    const double norm_squared = values.tail<4>().squaredNorm();
    if (!is_near(values.head<3>()) || !(std::abs(norm_squared - 1.0) <= kQuaternionSlack)) {
      values = to_coordinates(checked_pose(to_pose(values), "the pose"));
    } else if (std::abs(norm_squared - 1.0) > kUnitEnough) {
      values.tail<4>() /= std::sqrt(norm_squared);
    }
    return;
  }
  constexpr double kMaxReading = 1e5;  // Beyond any IMU, in any unit that it reports in.
  const char* what = is_inertial(kind) ? "the IMU sample" : "the position";
  if (!values.allFinite()) throw Error(std::string(what) + " is not finite");
  if (values.cwiseAbs().maxCoeff() > (is_inertial(kind) ? kMaxReading : kMaxPosition))
    throw Error(std::string(what) + " is too large to be real");
}

}  // namespace fastcal
