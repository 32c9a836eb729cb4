#pragma once

// What a report is about.

#include <optional>
#include <string>
#include <vector>

#include "fastcal/calibrate.hpp"
#include "overlap/view.hpp"

namespace fastcal::report {

struct Tolerance {
  double max_m;
  double max_deg;
};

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
};

}  // namespace fastcal::report
