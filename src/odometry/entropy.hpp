#pragma once

#include <Eigen/LU>

#include "geometry/rotation.hpp"

namespace fastcal::io {

/// Of a mount, given some motions, up to a constant. A turn R shows its translation as R − I, and a travel t its
/// rotation as [t]×.
class MountEntropy {
 public:
  void add(const Pose& motion) {
    const Matrix3 turn = motion.rotation.toRotationMatrix() - Matrix3::Identity();
    of_translation_ += turn.transpose() * turn;
    of_rotation_ += skew(motion.translation).transpose() * skew(motion.translation);
  }
  [[nodiscard]] double value() const {
    return -0.5 * std::log(of_translation_.determinant() * of_rotation_.determinant());
  }

 private:
  Matrix3 of_translation_ = Matrix3::Identity();
  Matrix3 of_rotation_ = Matrix3::Identity();
};

}  // namespace fastcal::io
