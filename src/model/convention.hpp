#pragma once

#include <array>

#include "model/observation.hpp"

namespace fastcal {

/// The usual ways in which a file's poses mean something other than they were read as.
enum class Convention {
  literal,
  w_first,
  inverted,
  conjugated,
  left_handed,         ///< Mirrored, as in Unity.
  left_handed_angles,  ///< Mirrored, with roll and pitch counted the other way, as in Unreal and CARLA.
  steps,               ///< Each is the motion since the one before.
};

inline constexpr std::array kConventions{Convention::literal,     Convention::w_first,
                                         Convention::inverted,    Convention::conjugated,
                                         Convention::left_handed, Convention::left_handed_angles,
                                         Convention::steps};

/// Turns one input's poses, in order, into what they are meant to be.
class Converter {
 public:
  explicit Converter(Convention convention) : convention_(convention) {}

  Pose operator()(const Pose& pose) {
    const Eigen::Vector3d& t = pose.translation;
    const Quaternion& q = pose.rotation;
    switch (convention_) {
      case Convention::w_first:
        return {t, Quaternion(q.x(), q.y(), q.z(), q.w())};
      case Convention::inverted:
        return pose.inverse();
      case Convention::conjugated:
        return {t, q.conjugate()};
      case Convention::left_handed:
        return {{t.x(), -t.y(), t.z()}, Quaternion(q.w(), -q.x(), q.y(), -q.z())};
      case Convention::left_handed_angles:
        return {{t.x(), -t.y(), t.z()}, Quaternion(q.w(), q.x(), -q.y(), -q.z())};
      case Convention::steps:
        T_world_sensor_ = T_world_sensor_ * pose;
        T_world_sensor_.rotation.normalize();
        return T_world_sensor_;
      case Convention::literal:
        break;
    }
    return pose;
  }

 private:
  Convention convention_;
  Pose T_world_sensor_;
};

}  // namespace fastcal
