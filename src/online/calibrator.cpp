// The public face of the online estimator: it checks every argument before anything changes.

#include "fastcal/calibrator.hpp"

#include "model/input_checks.hpp"
#include "model/option_table.hpp"
#include "online/rig.hpp"
#include "online/warnings.hpp"

namespace fastcal {
namespace {

constexpr double kUnknownVariance = 1e3;  // Drivers write 9999 or the like for an axis that they do not measure.

std::size_t index_of(const Rig& rig, SensorId sensor) {
  const auto index = static_cast<std::size_t>(sensor);
  if (index >= rig.size()) throw Error("there is no sensor number " + std::to_string(index) + " in this calibrator");
  return index;
}

std::size_t calibrated_index_of(const Rig& rig, SensorId sensor) {
  const std::size_t index = index_of(rig, sensor);
  if (index == 0) throw Error("'" + rig.name(0) + "' is the reference, which has no calibration of its own");
  return index;
}

/// The mean variance of the measured axes, for translation and for rotation.
Eigen::Vector2d stated_variance(const Matrix6& covariance) {
  if (!covariance.allFinite()) throw Error("the motion's covariance is not finite");
  if ((covariance.diagonal().array() < 0.0).any()) throw Error("the motion's covariance has a negative variance");
  Eigen::Vector2d variance;
  for (int half = 0; half < 2; ++half) {
    const Eigen::Array3d axes = covariance.diagonal().segment<3>(3 * half);
    const Eigen::Array3d measured = (axes < kUnknownVariance).cast<double>();
    variance[half] = measured.sum() > 0.0 ? (measured * axes).sum() / measured.sum() : kUnknownVariance;
  }
  return variance;
}

}  // namespace

void add_observation(Calibrator& calibrator, SensorId sensor, SensorKind kind, Observation observation) {
  Rig& rig = Rig::of(calibrator);
  const std::size_t index = index_of(rig.changeable(), sensor);
  check_sample(kind, observation);
  rig.set_kind(index, kind);
  rig.add(index, observation);
}

Calibrator::Calibrator(const Options& options) {
  validate(options);
  rig_ = std::make_unique<Rig>(options);
}

Calibrator::Calibrator(Calibrator&& other) noexcept = default;
Calibrator& Calibrator::operator=(Calibrator&& other) noexcept = default;
Calibrator::~Calibrator() = default;

SensorId Calibrator::add_sensor(const std::string& name, const SensorOptions& options) {
  if (name.empty()) throw Error("a sensor needs a name");
  if (find_sensor(name)) throw Error("there is already a sensor named '" + name + "'");
  if (rig_->size() == kMaxSensors) throw Error("a rig may have at most " + std::to_string(kMaxSensors) + " sensors");
  validate(options);
  SensorOptions checked = options;
  if (options.guess) checked.guess = checked_pose(*options.guess, "the guess");
  rig_->changeable().add_sensor(name, checked);
  return SensorId{rig_->size() - 1};
}

std::optional<SensorId> Calibrator::find_sensor(std::string_view name) const {
  for (std::size_t index = 0; index < rig_->size(); ++index) {
    if (rig_->name(index) == name) return SensorId{index};
  }
  return std::nullopt;
}

void Calibrator::on_update(std::function<void(const Estimate&)> callback) {
  rig_->changeable().callback = std::move(callback);
}

void Calibrator::add_pose(SensorId sensor, Stamp stamp_ns, const Pose& T_world_sensor) {
  add_observation(*this, sensor, SensorKind::pose, {stamp_ns, to_coordinates(T_world_sensor)});
}

void Calibrator::add_imu(SensorId sensor, Stamp stamp_ns, const Vector3& angular_velocity,
                         const std::optional<Vector3>& specific_force) {
  add_observation(*this, sensor, specific_force ? SensorKind::imu : SensorKind::gyro,
                  Observation::of(ImuSample{stamp_ns, angular_velocity, specific_force.value_or(Vector3::Zero())}));
}

void Calibrator::add_position(SensorId sensor, Stamp stamp_ns, const Vector3& position, double sigma) {
  add_observation(*this, sensor, SensorKind::position, Observation::of_position(stamp_ns, position, sigma));
}

void Calibrator::add_orientation(SensorId sensor, Stamp stamp_ns, const Quaternion& R_world_sensor) {
  add_observation(*this, sensor, SensorKind::orientation,
                  {stamp_ns, to_coordinates({Vector3::Zero(), R_world_sensor})});
}

void Calibrator::add_motion(SensorId sensor, Stamp stamp_ns, const Pose& T_previous_current,
                            const std::optional<Matrix6>& covariance) {
  check_stamp(stamp_ns);
  const std::size_t index = index_of(rig_->changeable(), sensor);
  const Eigen::Vector2d variance = covariance ? stated_variance(*covariance) : Eigen::Vector2d::Zero();
  const Pose motion = checked_pose(T_previous_current, "the motion");
  rig_->set_kind(index, SensorKind::pose);
  if (rig_->stream(index).add_motion(stamp_ns, motion, variance)) rig_->deliver(index);
}

void Calibrator::add_gap(SensorId sensor) { rig_->changeable().stream(index_of(*rig_, sensor)).add_gap(); }

void Calibrator::set_memory(SensorId sensor, double memory_s) {
  SensorOptions options;
  options.memory_s = memory_s;
  validate(options);
  rig_->driver(calibrated_index_of(*rig_, sensor)).set_memory(memory_s);
}

void Calibrator::reset() { rig_ = rig_->changeable().blank(); }

const Estimate& Calibrator::estimate(SensorId sensor) const {
  return rig_->driver(calibrated_index_of(*rig_, sensor)).estimate();
}

Result Calibrator::result() const { return result_of(*rig_, spell_as_option); }

}  // namespace fastcal
