#pragma once

#include <string_view>

#include "geometry/rotation.hpp"
#include "model/observation.hpp"

namespace fastcal {

/// The usual ways in which an input's numbers mean something other than they were read as.
enum class Convention {
  literal,
  w_first,
  conjugated,
  left_handed,         ///< Mirrored, as in Unity.
  left_handed_angles,  ///< Mirrored, with roll and pitch counted the other way, as in Unreal and CARLA.
  steps,               ///< Each is the motion since the one before.
  angles,              ///< Three numbers make a rotation in another way.
  imu_axes,            ///< Some of an IMU's readings have the wrong sign or size.
};

/// How three numbers make a rotation. Roll, pitch and yaw are {"xyz", "321"}: Rz(third) Ry(second) Rx(first).
struct AngleForm {
  std::string_view axes{};    ///< That each turns about. Empty for a rotation vector.
  std::string_view places{};  ///< Of each in the product, from the left.
  double unit = 1.0;          ///< What they are multiplied by first.

  [[nodiscard]] Quaternion rotation(const Vector3& numbers) const {
    if (axes.empty()) return exp_rotation(unit * numbers);
    std::array<Quaternion, 3> factors;
    for (int i = 0; i < 3; ++i)
      factors[places[i] - '1'] = exp_rotation(unit * numbers[i] * Vector3::Unit(axes[i] - 'x'));
    return factors[0] * factors[1] * factors[2];
  }
  bool operator==(const AngleForm& other) const {
    return axes == other.axes && places == other.places && unit == other.unit;
  }
};

inline constexpr double kLessCommon = 1.14;  ///< In common mistakes: enough to lose a tie.

/// One hypothesis about an input.
struct Reading {
  Convention convention = Convention::literal;
  double mistakes = 0.0;  ///< How rare it is: the number of common mistakes that it is as unlikely as.
  AngleForm angles{};
  Vector6 imu_factors = Vector6::Ones();  ///< Of the forces, then of the rates.
  bool inverted = false;                  ///< After all that.

  [[nodiscard]] bool has_convention_of(const Reading& other) const {
    return convention == other.convention && angles == other.angles && imu_factors == other.imu_factors;
  }
  [[nodiscard]] bool is_left_handed() const {
    return convention == Convention::left_handed || convention == Convention::left_handed_angles;
  }
  [[nodiscard]] bool is_rare() const { return is_left_handed() || convention == Convention::steps; }
};

/// Turns one input's samples, in order, into what they are meant to be.
class Converter {
 public:
  /// A convention applies to the poses as written, so it matters whether their `source_inverts` them.
  explicit Converter(const Reading& reading, bool source_inverts = false)
      : reading_(reading), source_inverts_(source_inverts) {}

  void operator()(Observation& sample) {
    if (reading_.convention == Convention::imu_axes) {
      sample.values.head<6>().array() *= reading_.imu_factors.array();
    } else if (reading_.convention != Convention::literal || reading_.inverted) {
      const Pose meant = converted(source_inverts_ ? sample.pose().inverse() : sample.pose(), sample);
      sample.values = to_coordinates(source_inverts_ != reading_.inverted ? meant.inverse() : meant);
    }
  }

 private:
  Pose converted(const Pose& pose, const Observation& sample) {
    const Vector3& t = pose.translation;
    const Quaternion& q = pose.rotation;
    switch (reading_.convention) {
      case Convention::w_first:
        return {t, Quaternion(q.x(), q.y(), q.z(), q.w())};
      case Convention::conjugated:
        return {t, q.conjugate()};
      case Convention::left_handed:
        return {{t.x(), -t.y(), t.z()}, Quaternion(q.w(), -q.x(), q.y(), -q.z())};
      case Convention::left_handed_angles:
        return {{t.x(), -t.y(), t.z()}, Quaternion(q.w(), q.x(), -q.y(), -q.z())};
      case Convention::angles:
        return {t, reading_.angles.rotation(Eigen::Vector3f(sample.angles.data()).cast<double>())};
      case Convention::steps:
        return T_world_sensor_ = {T_world_sensor_ * t, (T_world_sensor_.rotation * q).normalized()};
      default:
        return pose;
    }
  }

  Reading reading_;
  bool source_inverts_;
  Pose T_world_sensor_;
};

}  // namespace fastcal
