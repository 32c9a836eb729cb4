#pragma once

#include "fastcal/options.hpp"

namespace fastcal {

/// Calls `visit(name, member pointer)` for each tuning value: the one list behind the config file and Python.
template <typename Visitor>
void for_each_option(Visitor&& visit) {
  visit("keyframe_translation_m", &Options::keyframe_translation_m);
  visit("keyframe_rotation_rad", &Options::keyframe_rotation_rad);
  visit("window_size", &Options::window_size);
  visit("queue_size", &Options::queue_size);
  visit("max_entropy", &Options::max_entropy);
  visit("same_count", &Options::same_count);
  visit("min_update", &Options::min_update);
  visit("svd_threshold", &Options::svd_threshold);
  visit("time_decay", &Options::time_decay);
  visit("admission", &Options::admission);
  visit("max_delay_s", &Options::max_delay_s);
  visit("max_sigma_m", &Options::max_sigma_m);
  visit("max_sigma_rad", &Options::max_sigma_rad);
  visit("min_change_m", &Options::min_change_m);
  visit("min_change_rad", &Options::min_change_rad);
  visit("witness", &Options::witness);
  visit("robust", &Options::robust);
  visit("keep_evidence", &Options::keep_evidence);
  visit("detect_changes", &Options::detect_changes);
  visit("reference_unit_m", &Options::reference_unit_m);
}

/// Each throws an Error that names the first invalid value.
void validate(const Options& options);
void validate(const SensorOptions& options);

}  // namespace fastcal
