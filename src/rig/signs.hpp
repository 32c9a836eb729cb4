#pragma once

// Wheels that report their travel or their turns with the wrong sign fit perfectly: as a robot that is turned over or
// round, with every sensor half a turn from where it is.

#include "fastcal/result.hpp"

namespace fastcal::io {

struct WheelSigns {
  double travel = 1.0;
  double turn = 1.0;
  bool is_certain = true;  ///< Otherwise the description may as well be what is wrong.

  [[nodiscard]] bool are_right() const { return travel > 0.0 && turn > 0.0; }
  /// The half turn R for which R · T · R⁻¹ are the true poses of the wheels, and R · T the true mounts.
  [[nodiscard]] Pose half_turn() const;
};

/// A sensor as it was fitted against the wheels, and as the robot's description has it.
struct DescribedMount {
  const Estimate* estimate;
  Pose T_wheels_sensor;
  std::optional<Eigen::Vector3d> up{};  ///< In its own axes, if it feels gravity.
};

/// The signs under which the fewest things are wrong.
WheelSigns judge_signs(const std::vector<DescribedMount>& mounts);

}  // namespace fastcal::io
