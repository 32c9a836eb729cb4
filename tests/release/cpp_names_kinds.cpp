// A user's program for release 5745ef5: the public names that it added, with each struct's field order.

#include <fastcal/calibrate.hpp>
#include <fastcal/calibrator.hpp>
#include <fastcal/io.hpp>
#include <iostream>

namespace {

using namespace fastcal;

bool structs_keep_their_order() {
  const auto [wheels, of_reference, turn_scale, veer, yaw_drift, turn_sigma, veer_sigma, drift_sigma] =
      OdometryFaults{true, false, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0};
  const auto [value, sigma] = Bias{Eigen::Vector3d::UnitX(), Eigen::Vector3d::UnitY()};
  const auto [number, time, residual_m, residual_deg, used] = Station{1, 2.0, 3.0, 4.0, false};
  const auto [name, parent, child, was, corrected, held, translation_m, rotation_deg, significant] =
      Joint{"j", "p", "c", std::nullopt, Pose(), {Vector6::Unit(2)}, 1.0, 2.0, true};
  const auto [stamp_ns, angular_velocity, specific_force] = ImuSample{1, value, sigma};
  Result result{"base", {"said"}, {Estimate{}}};
  auto& [reference, warnings, sensors] = result;
  sensors.clear();
  return wheels && !of_reference && turn_scale < veer && veer < yaw_drift && yaw_drift < turn_sigma &&
         turn_sigma < veer_sigma && veer_sigma < drift_sigma && number == 1 && time < residual_m &&
         residual_m < residual_deg && !used && name + parent + child == "jpc" && !was &&
         corrected.translation.isZero() && held.size() == 1 && translation_m < rotation_deg && significant &&
         stamp_ns == 1 && angular_velocity.x() == 1.0 && specific_force.y() == 1.0 && reference == "base" &&
         warnings.size() == 1 && result.sensors.empty();
}

bool an_estimate_has_its_fields() {
  Estimate estimate;
  estimate.status = Status::converged;
  estimate.odometry = OdometryFaults{};
  estimate.gyro_bias = estimate.accelerometer_bias = Bias{};
  estimate.world = Pose();
  estimate.stations = {Station{}};
  estimate.floor_height = 1.0;
  estimate.export_refusal.reset();
  Joint& joint = estimate.joint.emplace();
  joint.name = "mount";
  joint.parent = "base";
  joint.child = "camera";
  return io::to_export({"base", {}, {estimate}}, "urdf").find("name=\"mount\"") != std::string::npos;
}

bool each_kind_can_be_added() {
  Options options;
  options.reference_unit_m = 1.0;
  SensorOptions in_millimetres;
  in_millimetres.unit_m = 0.001;
  Calibrator calibrator(options);
  const Eigen::Vector3d zero = Eigen::Vector3d::Zero();
  calibrator.add_imu(calibrator.add_sensor("imu"), 1, zero, Eigen::Vector3d(0.0, 0.0, 9.8));
  calibrator.add_imu(calibrator.add_sensor("gyro"), 1, zero);
  calibrator.add_position(calibrator.add_sensor("position", in_millimetres), 1, zero, 0.1);
  calibrator.add_orientation(calibrator.add_sensor("orientation"), 1, Quaternion::Identity());
  bool right = Trajectory{"imu", {}, {ImuSample{}}}.imu.size() == 1 && Estimate{}.kind == SensorKind::pose;
  for (const Estimate& estimate : calibrator.result().sensors)
    right = right && estimate.name == to_string(estimate.kind);
  for (const SensorKind kind : {SensorKind::position, SensorKind::orientation, SensorKind::imu, SensorKind::gyro})
    right = right && calibrator.find_sensor(to_string(kind));
  return right;
}

}  // namespace

int main() try {
  return structs_keep_their_order() && an_estimate_has_its_fields() && each_kind_can_be_added() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
