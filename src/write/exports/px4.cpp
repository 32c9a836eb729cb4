// PX4's estimator takes each sensor's position in the body's forward, right and down axes, and its delay behind the
// IMU.

#include <fmt/format.h>

#include <algorithm>

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "write/exports/forms.hpp"
#include "write/exports/pieces.hpp"
#include "write/exports/roles.hpp"

namespace fastcal::io::exports {
namespace {

/// What turns a vector in the body's own axes into PX4's. A ROS base has z up, and an IMU shows which way its own lies.
Vector3 signs_of(const Member& body) {
  constexpr double kUpright = 0.9;  // A cosine.
  const double up = body.role == "wheels" ? 1.0 : body.source.up.value_or(Vector3::Zero()).z();
  if (std::abs(up) < kUpright)
    throw Error(
        "it needs the body's axes: give base_link's poses as the reference, or an IMU with an accelerometer whose z is "
        "vertical");
  return up > 0.0 ? Vector3(1.0, -1.0, -1.0) : Vector3::Ones();
}

}  // namespace

Export px4(const Result& result) {
  constexpr double kLongestDelayMs = 300.0;
  const std::vector<Member> members = members_of(result);
  const Member* imu = find_imu(members);
  const Member& body = members[0].role == "wheels" || imu == nullptr ? members[0] : *imu;
  const Vector3 signs = signs_of(body);
  Export made{&body == imu ? "# From the IMU, whose x axis is taken to point forward.\n"
                           : "# From the reference, whose x axis is taken to point forward.\n"};
  const auto write = [&](const char* group, const Member& sensor) {
    const Estimate in_body = &sensor == &body ? origin_named("") : between(body, sensor);
    made.text += cautions(in_body.status, in_body.held);
    for (int axis = 0; axis < 3; ++axis)
      made.text += fmt::format("param set EKF2_{}_POS_{} {}\n", group, "XYZ"[axis],
                               number(signs[axis] * in_body.translation[axis]));
    if (&sensor == imu) return;
    const Estimate timed = imu != nullptr ? between(*imu, sensor) : in_body;
    const double delay_ms = std::clamp(-1e3 * timed.time_offset, 0.0, kLongestDelayMs) + 0.0;
    if (imu != nullptr && std::abs(timed.time_offset) < 1.0)
      made.text += fmt::format("param set EKF2_{}_DELAY {:.0f}\n", group, delay_ms);
    if (imu == nullptr || delay_ms != -1e3 * timed.time_offset) warn_of_offset(timed, made);
  };
  std::vector<Member> trackers;
  std::vector<Member> antennas;
  for (const Member& one : members) {
    if (one.role == "position") antennas.push_back(one);
    if (one.role == "camera" || one.role == "lidar" || one.role.empty()) trackers.push_back(one);
  }
  if (trackers.empty() && antennas.empty())
    throw Error("it needs a camera, a lidar or an antenna, and the result has none");
  if (imu != nullptr) write("IMU", *imu);
  if (!trackers.empty()) write("EV", only_one(trackers, "source of poses", made));
  if (antennas.empty()) return made;
  made.text += "# From PX4 1.18 on, these are SENS_GPS0_OFFX, OFFY, OFFZ and DELAY.\n";
  write("GPS", only_one(antennas, "antenna", made));
  return made;
}

}  // namespace fastcal::io::exports
