// Calibrates a rear sensor against a front one while their poses arrive.

#include <cmath>
#include <fastcal/calibrator.hpp>
#include <iostream>

// Stands in for the front sensor's odometry.
fastcal::Pose front_pose_at(double t) {
  const fastcal::Quaternion rotation(1.0, 0.3 * std::sin(0.9 * t), 0.3 * std::sin(0.7 * t), std::sin(0.4 * t));
  return {{3.0 * std::sin(0.3 * t), 2.0 * std::sin(0.5 * t), std::sin(0.2 * t)}, rotation.normalized()};
}

int main() {
  fastcal::Options options;
  options.reference = "front";
  fastcal::Calibrator calibrator(options);
  const fastcal::SensorId rear = calibrator.add_sensor("rear");
  calibrator.on_update([](const fastcal::Estimate& estimate) {
    std::cout << to_string(estimate.status) << ": " << estimate.translation.transpose() << '\n';
  });

  const fastcal::Pose T_front_rear({-1.0, 0.1, 0.2}, fastcal::Quaternion(0.0, 0.0, 0.0, 1.0));  // The answer.
  for (fastcal::Stamp stamp_ns = 0; stamp_ns < 60'000'000'000; stamp_ns += 50'000'000) {
    const fastcal::Pose T_world_front = front_pose_at(1e-9 * static_cast<double>(stamp_ns));
    calibrator.add_pose(calibrator.reference(), stamp_ns, T_world_front);
    calibrator.add_pose(rear, stamp_ns, T_world_front * T_front_rear);
  }

  const fastcal::Estimate& estimate = calibrator.estimate(rear);
  const bool is_right = (estimate.translation - T_front_rear.translation).norm() < 0.001;
  return estimate.status == fastcal::Status::converged && is_right ? 0 : 1;
}
