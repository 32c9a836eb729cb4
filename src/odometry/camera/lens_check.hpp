#pragma once

// What many windows of keyframes say of a camera's lens and shutter.

#include "odometry/camera/adjustment.hpp"

namespace fastcal::io {

class LensCheck {
 public:
  /// Of a window that shares no keyframe with an earlier one.
  void add(const LensEquations& window);

  [[nodiscard]] const LensErrors& errors() const { return errors_; }
  /// From the scatter between the windows. Infinite until there are several.
  [[nodiscard]] const LensErrors& sigmas() const { return sigmas_; }
  [[nodiscard]] std::size_t windows() const { return windows_.size(); }
  /// Zero until that error has clearly shown itself, and exceeds `least`.
  [[nodiscard]] double clear(int error, double least) const;

 private:
  std::vector<LensEquations> windows_;
  LensErrors errors_ = LensErrors::Zero();
  LensErrors sigmas_ = LensErrors::Constant(HUGE_VAL);
};

}  // namespace fastcal::io
