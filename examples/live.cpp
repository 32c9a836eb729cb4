// Calibrates a laser against the wheels while its scans arrive.

#include <algorithm>
#include <cmath>
#include <fastcal/live.hpp>
#include <iostream>

namespace {

constexpr double kPi = 3.14159265358979323846;

// Stands in for the wheels' odometry: a figure of eight.
fastcal::Pose base_pose_at(double t) {
  const double heading = std::atan2(0.8 * std::cos(0.4 * t), 0.8 * std::cos(0.2 * t));
  return {{4.0 * std::sin(0.2 * t), 2.0 * std::sin(0.4 * t), 0.0},
          fastcal::Quaternion(Eigen::AngleAxisd(heading, Eigen::Vector3d::UnitZ()))};
}

// Stands in for the laser's driver, in a room of 14 m by 10 m.
fastcal::live::Scan scan_from(const fastcal::Pose& T_world_laser, fastcal::Stamp stamp_ns) {
  fastcal::live::Scan scan{stamp_ns, -kPi, kPi / 180.0};
  for (int beam = 0; beam < 360; ++beam) {
    const double angle = scan.angle_min + beam * scan.angle_increment;
    const Eigen::Vector3d way = T_world_laser.rotation * Eigen::Vector3d(std::cos(angle), std::sin(angle), 0.0);
    const auto to_wall = [&](int axis, double half) {
      return (std::copysign(half, way[axis]) - T_world_laser.translation[axis]) / way[axis];
    };
    scan.ranges.push_back(static_cast<float>(std::min(to_wall(0, 7.0), to_wall(1, 5.0))));
  }
  return scan;
}

}  // namespace

int main() {
  fastcal::Options options;
  options.reference = "base";
  fastcal::Calibrator calibrator(options);
  const fastcal::SensorId laser = calibrator.add_sensor("laser");
  fastcal::live::Sensors sensors(fastcal::live::Pace::wait);  // On a robot, leave the default, which never blocks.

  const fastcal::Pose T_base_laser(
      {0.3, -0.1, 0.0}, fastcal::Quaternion(Eigen::AngleAxisd(0.5, Eigen::Vector3d::UnitZ())));  // The answer.
  for (fastcal::Stamp stamp_ns = 0; stamp_ns < 90'000'000'000; stamp_ns += 100'000'000) {
    const fastcal::Pose T_world_base = base_pose_at(1e-9 * static_cast<double>(stamp_ns));
    calibrator.add_pose(calibrator.reference(), stamp_ns, T_world_base);
    sensors.add_scan("laser", scan_from(T_world_base * T_base_laser, stamp_ns));
    sensors.feed(calibrator);
  }

  const fastcal::Estimate estimate = sensors.complete(calibrator, calibrator.estimate(laser));
  std::cout << to_string(estimate.status) << ": " << estimate.translation.transpose() << '\n';
  const bool is_right = (estimate.translation - T_base_laser.translation).norm() < 0.005;
  return estimate.status == fastcal::Status::converged && is_right ? 0 : 1;
}
