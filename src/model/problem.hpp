#pragma once

#include "fastcal/options.hpp"
#include "model/limits.hpp"
#include "model/parameters.hpp"

namespace fastcal {

/// Metres in one unit of a sensor's positions, or with null of the reference's, if the user said.
inline std::optional<double> stated_unit(const Options& options, const SensorOptions* sensor) {
  if (sensor != nullptr) return sensor->unit_m;
  return options.reference_unit_m > 0.0 ? std::optional(options.reference_unit_m) : std::nullopt;
}

/// What is asked about one sensor, apart from the data.
struct Problem {
  const Options* options;
  Layout layout;
  Parameters anchor;             ///< The prior's mean: where directions stay that the data does not show.
  bool anchor_known;             ///< The anchor is a guess or an earlier estimate, not just zero.
  double unseen_share = 1.0;     ///< The greater of the two inputs'.
  bool gain_from_poses = false;  ///< As in Input.

  /// `rig` must outlive the problem.
  Problem(const Options& rig, const SensorOptions& sensor, const Layout& blocks = {})
      : options(&rig),
        layout(blocks),
        anchor{sensor.guess.value_or(Pose{}), sensor.time_offset.value_or(0.0), sensor.scale.value_or(1.0),
               Parameters::Further::Zero(blocks.size() - kCommonSize)},
        anchor_known(sensor.guess.has_value()) {
    layout.at(kOffset).pinned |= !rig.robust || sensor.time_offset;
    layout.at(kScale).pinned |= !rig.robust || sensor.scale;
  }

  /// The reference's units in a metre. The translation's prior is one metre.
  [[nodiscard]] double metre() const { return layout.at(kTranslation).prior_sigma; }
  /// Whether a step of the mount is as large as the least change that is reported.
  [[nodiscard]] bool counts_as_change(const Vector6& step) const {
    return step.head<3>().norm() > options->min_change_m * metre() || step.tail<3>().norm() > options->min_change_rad;
  }
  void set_metre(double units) { layout.at(kTranslation).prior_sigma = units; }
};

}  // namespace fastcal
