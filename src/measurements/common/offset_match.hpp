#pragma once

#include <functional>
#include <optional>
#include <string>

#include "measurements/common/coarse_fit.hpp"
#include "model/findings.hpp"
#include "model/problem.hpp"
#include "streams/recording/clock_offset.hpp"

namespace fastcal {

struct OffsetMatch {
  std::optional<double> offset{};  ///< Empty when the stamps are taken as they stand.
  CoarseFit coarse{};
  double overlap = 0.0;
  bool ambiguous = false;  ///< The poses do fit, but at several offsets, and none was taken.
  std::string doubt{};     ///< For the user, when an offset was passed over or might be another.
  std::vector<Remedy> remedies{};
};

/// Tries the candidates by fitting, and takes one only when neither chance nor a repeated route explains it.
/// Inputs that are read `as_written` still compete by their likeliest fit when no offset is taken.
OffsetMatch match_offset(const std::function<CoarseFit(double offset)>& fit_at,
                         const std::vector<OffsetCandidate>& candidates, const Problem& problem, bool as_written);

}  // namespace fastcal
