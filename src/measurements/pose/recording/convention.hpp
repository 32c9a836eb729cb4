#pragma once

#include "fastcal/pose.hpp"

namespace fastcal {

/// The usual ways in which a file's poses mean something other than they were read as.
enum class Convention { literal, w_first, inverted, conjugated };

inline Pose convert(Convention convention, const Pose& pose) {
  const Quaternion& q = pose.rotation;
  switch (convention) {
    case Convention::w_first:
      return {pose.translation, Quaternion(q.x(), q.y(), q.z(), q.w())};
    case Convention::inverted:
      return pose.inverse();
    case Convention::conjugated:
      return {pose.translation, q.conjugate()};
    case Convention::literal:
      break;
  }
  return pose;
}

}  // namespace fastcal
