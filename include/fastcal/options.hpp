#pragma once

#include <optional>
#include <string>

#include "fastcal/pose.hpp"

namespace fastcal {

/// What is known about one sensor beforehand. Nothing is required.
struct SensorOptions {
  /// T_reference_sensor by tape measure. Directions that the motion cannot show stay here; with no guess, at zero.
  std::optional<Pose> guess{};
  /// Seconds, t_reference = t_sensor + time_offset. Pinned when set, otherwise estimated.
  std::optional<double> time_offset{};
  /// Reference units per sensor unit. Pinned when set, otherwise estimated.
  std::optional<double> scale{};
  /// Seconds of motion over which new evidence replaces old. Shorter follows creep more closely, longer is steadier.
  double memory_s = 150.0;
  /// Metres in one unit of its positions, such as 0.001. They are converted to metres as they arrive.
  std::optional<double> unit_m{};
};

/// When a candidate window enters the queue.
enum class Admission {
  local_minimum,  ///< It beats the worst segment and the next window is worse than it.
  greedy,         ///< As soon as it beats the worst segment by a margin: the rule the paper compares itself with.
};

/// The defaults are a working set-up. θ marks the parameters in Table 1 of the paper.
struct Options {
  std::string reference = "reference";  ///< The reference sensor's name.

  double keyframe_translation_m = 0.15;   ///< θ_kf_trans
  double keyframe_rotation_rad = 0.1745;  ///< θ_kf_rot
  int window_size = 10;                   ///< θ_meas: keyframes in a candidate window.
  int queue_size = 10;                    ///< θ_pq: segments in the queue.
  double max_entropy = 15.0;              ///< θ_Σmax: a window above this entropy is refused.
  int same_count = 3;                     ///< θ_same: converged after this many solves in a row...
  double min_update = 0.008;              ///< θ_min_update: ...that each move less than this (metres and radians).
  double svd_threshold = 0.1;             ///< θ_εsvd: the cut on scaled singular values, used when `witness` is off.
  double time_decay = 0.04;               ///< θ_λ per second, used when `keep_evidence` is off.
  Admission admission = Admission::local_minimum;

  double max_delay_s = 5.0;       ///< How far one sensor's poses may lag another's on arrival.
  double max_sigma_m = 0.25;      ///< A translation known less well than this is held.
  double max_sigma_rad = 0.05;    ///< A rotation known less well than this is held.
  double min_change_m = 0.015;    ///< A smaller shift is followed as creep, not reported as a change.
  double min_change_rad = 0.007;  ///< Likewise for a turn.

  // The departures from the paper.
  bool witness = true;         ///< Judge directions in physical units, by the motion that both sensors saw.
  bool robust = true;          ///< Closed-form start, learned noise, robust loss, clock offset and scale.
  bool keep_evidence = true;   ///< Use every keyframe once, over several spans, and age it by motion, not by the clock.
  bool detect_changes = true;  ///< Notice a knock and start afresh from it. Needs the two above.

  /// As `SensorOptions::unit_m`, so that results are in metres. With 0, results are in the reference's own units.
  double reference_unit_m = 0.0;

  /// Table 1 and Algorithm 1 as printed, for comparison.
  static Options paper();
};

}  // namespace fastcal
