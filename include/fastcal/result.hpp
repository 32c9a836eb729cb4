#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tuple>
#include "fastcal/pose.hpp"

namespace fastcal {

enum class Status {
  insufficient_motion,  ///< No direction could be estimated.
  converging,           ///< An estimate exists, but is still settling or has a warning against it.
  converged,            ///< The estimated directions have settled. Others may be held.
  inconsistent,         ///< The two streams do not move as one rigid body. Do not use the estimate.
};

/// The enumerator's name, as written in results.
const char* to_string(Status status);

/// A sudden move of a sensor on the rig.
struct Change {
  double time = 0.0;         ///< When it happened, in seconds on the reference's clock.
  double detected_at = 0.0;  ///< When it was noticed, on the same clock.
  double translation_m = 0.0;
  double rotation_deg = 0.0;
  std::optional<std::string> moved;  ///< Which sensor; empty when the rig cannot tell.
};

/// How one odometry's turns differ from the other's. About the main axis of turning it reports
///   turn_scale · (the other's turn) + veer · distance + yaw_drift · time.
struct OdometryFaults {
  /// It is wheel odometry, and the estimate is corrected for it. Otherwise either of the two may be at fault, and the
  /// covariance allows for that.
  bool wheels = false;
  bool of_reference = true;  ///< Otherwise it is the sensor's.
  double turn_scale = 1.0;   ///< Above 1 when the real track is wider than the configured one.
  double veer = 0.0;         ///< Radians a unit of length, to the left: unequal wheels.
  double yaw_drift = 0.0;    ///< Radians a second, to the left: a gyro's bias.
  double turn_scale_sigma = 0.0;
  double veer_sigma = 0.0;
  double yaw_drift_sigma = 0.0;
};

/// What to subtract from an IMU's readings, in its own axes and in rad/s or m/s².
struct Bias {
  Eigen::Vector3d value = Eigen::Vector3d::Zero();
  Eigen::Vector3d sigma = Eigen::Vector3d::Zero();
};

/// One of the still poses of an arm, and how far it is from fitting.
struct Station {
  int number = 0;  ///< From 1, in the order of the sensor's input.
  double time = 0.0;
  double residual_m = 0.0;
  double residual_deg = 0.0;
  bool used = true;
};

/// The fixed joint of the robot's tree that a calibration corrects. Poses are T_parent_child.
struct Joint {
  std::string name;  ///< In the URDF; empty when the tree came from a bag.
  std::string parent;
  std::string child;
  std::optional<Pose> was;  ///< Empty for a joint that the tree lacks.
  Pose corrected;
  std::vector<Vector6> held;   ///< The estimate's, in the parent's axes.
  double translation_m = 0.0;  ///< Between the two poses.
  double rotation_deg = 0.0;
  bool significant = false;            ///< They differ by more than three sigma.
  std::vector<std::string> carries{};  ///< The other frames that move with the child.
  std::string tf_prefix{};             ///< What the bag puts before the names of the URDF's links.
  bool only_significant = false;  ///< Exports keep `was` unless it is significant, however settled the estimate is.
};

/// Where one sensor sits relative to the reference, and how well that is known.
struct Estimate {
  std::string name;
  Status status = Status::insufficient_motion;
  double time = 0.0;  ///< Of the newest evidence, in seconds on the reference's clock.

  Eigen::Vector3d translation = Eigen::Vector3d::Zero();  ///< Of T_reference_sensor.
  Vector4 quaternion_xyzw = Vector4::UnitW();             ///< Of T_reference_sensor, with w ≥ 0.
  double time_offset = 0.0;                               ///< t_reference = t_sensor + time_offset
  double scale = 1.0;                                     ///< Reference units per sensor unit.

  std::vector<Vector6> held;                ///< Orthonormal directions that were not estimated.
  Matrix6 covariance = Matrix6::Zero();     ///< Of the estimated directions; it says nothing along held ones.
  std::optional<double> time_offset_sigma;  ///< Empty when the offset is pinned or held.
  std::optional<double> scale_sigma;        ///< Empty when the scale is pinned or stays at 1.
  /// For each axis, from 0 (the motion shows nothing) to 1 (far better known than the limit for holding it).
  Vector6 observability = Vector6::Zero();

  double residual_m = 0.0;    ///< Typical disagreement of the two sensors over one keyframe step.
  double residual_deg = 0.0;  ///< The same for rotation.
  double agreement = 0.0;     ///< Share of the clear motions on which the two sensors agree, from 0 to 1.

  std::vector<Change> changes;               ///< Oldest first; the newest 64 are kept.
  std::optional<OdometryFaults> odometry{};  ///< Empty until the sensors have turned together.

  /// What the two were compared by: that of whichever measures less. What it lacks is held.
  SensorKind kind = SensorKind::pose;
  std::optional<Bias> gyro_bias{};
  std::optional<Bias> accelerometer_bias{};
  /// The sensor's world in the reference's, such as a board in an arm's base. Only from recordings in which both
  /// worlds stood still, as odometries' do not.
  std::optional<Pose> world{};
  std::vector<Station> stations{};  ///< Empty unless the recordings were still poses.

  // From a job on recordings.
  std::optional<Joint> joint{};                 ///< When the robot's tree is known.
  std::optional<double> floor_height{};         ///< Of a lidar or a camera above the floor that it saw.
  std::optional<std::string> export_refusal{};  ///< Why this estimate, though it may be sound, is no mount to export.
  /// The root mean square of a board's corners from where the arm and this mount put them.
  std::optional<double> reprojection_px{};

  [[nodiscard]] Pose T_reference_sensor() const { return {translation, Quaternion(quaternion_xyzw.data())}; }
};

enum class Severity {
  info,     ///< What was chosen or assumed.
  warning,  ///< Something that may bend the answer.
  error,    ///< Why there is no usable estimate.
};

/// The enumerator's name, as written in results.
const char* to_string(Severity severity);

struct Diagnostic {
  std::string code;  ///< Stable, unlike the message.
  Severity severity = Severity::info;
  std::optional<std::string> sensor;
  std::string message;
};

/// A bag's sensor topic that was not used, and why.
struct LeftOut {
  std::string input;
  std::string code;
  std::string message;
};

/// Wheel odometry's faults, by all the sensors together. A scale is what the wheels report over the truth, and is
/// negative when they report the other way. They turn by  turn_scale · turn + veer · distance + yaw_drift · time.
struct Wheels {
  std::string name;
  double distance_scale = 1.0;  ///< The configured radius over the real one.
  double turn_scale = 1.0;
  double veer = 0.0;                             ///< Radians a metre, to the left.
  double yaw_drift = 0.0;                        ///< Radians a second, to the left.
  std::optional<double> distance_scale_sigma{};  ///< Empty when no laser or lidar measured the distance.
  double turn_scale_sigma = 0.0;
  double veer_sigma = 0.0;
  double yaw_drift_sigma = 0.0;
  // What to multiply diff_drive_controller's parameters of these names by. The two radii differ, to mend the veer, only
  // if the robot's tree gives the distance between the wheels.
  double wheel_separation_multiplier = 1.0;
  double left_wheel_radius_multiplier = 1.0;
  double right_wheel_radius_multiplier = 1.0;
};

/// Two lasers or lidars that saw the same surfaces, and the median distance between those.
struct Overlap {
  std::vector<std::string> sensors;
  double before_m = 0.0;  ///< As they are described; with no description, as their motion placed them.
  double after_m = 0.0;
};

/// The pictures of one of a camera's topics, as they are published.
struct CameraLens {
  int width = 0;
  int height = 0;
  Vector4 intrinsics = Vector4::Zero();        ///< fx fy cx cy
  std::string distortion_model = "plumb_bob";  ///< Or rational_polynomial or equidistant, as in sensor_msgs/CameraInfo.
  std::vector<double> distortion{};
  Pose T_sensor_camera{};  ///< Of these pictures' optical frame, such as the second of a stereo pair.
  bool is_depth = false;
  std::string topic{};
};

/// What the reference or a sensor is.
struct SensorSource {
  std::string name;
  std::string type;  ///< wheels, laser, lidar or camera; failing that, the name of its SensorKind.
  std::string topic{};
  std::string frame{};  ///< Whose motion it gave, and in which frame. Each is empty if it did not say.
  std::string world_frame{};
  bool inverted = false;                ///< Its poses were taken as T_sensor_world.
  std::optional<Eigen::Vector3d> up{};  ///< Of an IMU: the direction of its mean specific force.
  std::vector<CameraLens> lenses{};     ///< Of a camera: its own, then that of its second camera or its depths.
};

struct Result {
  std::string reference;
  std::vector<std::string> warnings;  ///< The messages of the diagnostics that are more than information.
  std::vector<Estimate> sensors;
  std::vector<Diagnostic> diagnostics{};
  std::vector<LeftOut> left_out{};
  // From a job on recordings.
  std::optional<Wheels> wheels{};
  std::vector<Overlap> overlaps{};
  std::vector<SensorSource> sources{};  ///< The reference first.
};

// Structured bindings take a result's first three members and a joint's first nine, however many follow.
namespace detail {
inline constexpr std::tuple kResultBindings{&Result::reference, &Result::warnings, &Result::sensors};
inline constexpr std::tuple kJointBindings{&Joint::name,          &Joint::parent,       &Joint::child,
                                           &Joint::was,           &Joint::corrected,    &Joint::held,
                                           &Joint::translation_m, &Joint::rotation_deg, &Joint::significant};
}  // namespace detail

template <std::size_t Index, typename T, std::enable_if_t<std::is_same_v<std::decay_t<T>, Result>, int> = 0>
auto&& get(T&& result) {
  return std::forward<T>(result).*std::get<Index>(detail::kResultBindings);
}
template <std::size_t Index, typename T, std::enable_if_t<std::is_same_v<std::decay_t<T>, Joint>, int> = 0>
auto&& get(T&& joint) {
  return std::forward<T>(joint).*std::get<Index>(detail::kJointBindings);
}

}  // namespace fastcal

template <>
struct std::tuple_size<fastcal::Result> : std::integral_constant<std::size_t, 3> {};
template <std::size_t Index>
struct std::tuple_element<Index, fastcal::Result> : std::decay<decltype(fastcal::get<Index>(fastcal::Result{}))> {};
template <>
struct std::tuple_size<fastcal::Joint> : std::integral_constant<std::size_t, 9> {};
template <std::size_t Index>
struct std::tuple_element<Index, fastcal::Joint> : std::decay<decltype(fastcal::get<Index>(fastcal::Joint{}))> {};
