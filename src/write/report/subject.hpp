#pragma once

// What a report is about.

#include <optional>
#include <string>
#include <vector>

#include "fastcal/calibrate.hpp"
#include "overlap/view.hpp"
#include "write/verdicts.hpp"

namespace fastcal::report {

using io::Tolerance;

struct Source {
  std::string location;
  std::string format;
};

struct Subject {
  Result result;
  std::vector<std::optional<Pose>> guesses;  ///< One for each sensor.
  std::vector<Source> sources;               ///< The reference's, then each sensor's.
  std::optional<Tolerance> tolerance;        ///< Makes it a check of the guesses, which must all be there.
  Mode mode = Mode::refined;
  double max_entropy = Options().max_entropy;
  std::vector<io::OverlapView> overlaps{};
  double reference_unit = 1.0;  ///< In a unit of the translations.
  std::vector<io::CameraPicture> pictures{};
  std::vector<Check> checks{};  ///< With a tolerance: those of the job, if they are not merely of the guesses.
};

}  // namespace fastcal::report
