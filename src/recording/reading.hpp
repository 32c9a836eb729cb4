#pragma once

#include "fastcal/pose.hpp"

namespace fastcal {

/// The usual ways in which a file's poses mean something other than they were read as.
enum class Reading { literal, w_first, inverted, conjugated };

inline Pose read_as(Reading reading, const Pose& pose) {
  const Quaternion& q = pose.rotation;
  switch (reading) {
    case Reading::w_first:
      return {pose.translation, Quaternion(q.x(), q.y(), q.z(), q.w())};
    case Reading::inverted:
      return pose.inverse();
    case Reading::conjugated:
      return {pose.translation, q.conjugate()};
    case Reading::literal:
      break;
  }
  return pose;
}

}  // namespace fastcal
