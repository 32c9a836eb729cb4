#include "fastcal/options.hpp"

#include <cmath>
#include <sstream>

#include "fastcal/error.hpp"
#include "geometry/time.hpp"
#include "model/input_checks.hpp"
#include "model/option_table.hpp"

namespace fastcal {
namespace {

constexpr double kLarge = 1e9;

void require_within(const char* name, double value, double lowest, double highest) {
  if (value >= lowest && value <= highest) return;
  std::ostringstream message;
  message.imbue(std::locale::classic());
  message << name << " is " << value << ", but must lie between " << lowest << " and " << highest;
  throw Error(message.str());
}

}  // namespace

Options Options::paper() {
  Options options;
  options.witness = options.robust = options.keep_evidence = options.detect_changes = false;
  return options;
}

void validate(const Options& options) {
  if (options.reference.empty()) throw Error("the reference needs a name");
  require_within("keyframe_translation_m", options.keyframe_translation_m, 0.0, 1e3);
  require_within("keyframe_rotation_rad", options.keyframe_rotation_rad, 0.0, 1.5);
  require_within("window_size", options.window_size, 2, 100);
  require_within("queue_size", options.queue_size, 1, 100);
  require_within("max_entropy", options.max_entropy, -kLarge, kLarge);
  require_within("same_count", options.same_count, 1, 1000);
  require_within("min_update", options.min_update, 1e-9, kLarge);
  require_within("svd_threshold", options.svd_threshold, 0.0, 1.0);
  require_within("time_decay", options.time_decay, 1e-9, 1e3);
  require_within("max_delay_s", options.max_delay_s, 0.0, 600.0);
  require_within("max_sigma_m", options.max_sigma_m, 1e-6, 1e3);
  require_within("max_sigma_rad", options.max_sigma_rad, 1e-6, 0.5);
  require_within("min_change_m", options.min_change_m, 0.0, kLarge);
  require_within("min_change_rad", options.min_change_rad, 0.0, kLarge);
  require_within("reference_unit_m", options.reference_unit_m, 0.0, kLarge);
}

void validate(const SensorOptions& options) {
  if (options.guess) checked_pose(*options.guess, "the guess");
  if (options.time_offset)
    require_within("time_offset", *options.time_offset, -to_seconds(kMaxStamp), to_seconds(kMaxStamp));
  if (options.scale) require_within("scale", *options.scale, 1.0 / kLarge, kLarge);
  if (options.unit_m) require_within("unit_m", *options.unit_m, 1.0 / kLarge, kLarge);
  require_within("memory_s", options.memory_s, 1.0, kLarge);
}

}  // namespace fastcal
