#include "measurements/common/offset_match.hpp"

#include "model/text.hpp"

namespace fastcal {
namespace {

constexpr double kPerfectFit = 0.003;  // Misfits below this are all alike.
constexpr double kMostOfIt = 0.5;

bool turns_in_step(const OffsetCandidate& peak) {
  constexpr double kManyTurnsSigmas = 6.0;
  return peak.overlap > kMostOfIt && peak.significance > kManyTurnsSigmas;
}

// Slide any two drives along each other, and somewhere one corner matches another. So a large offset must match most of
// the recording and many turns, or else match more closely than different corners do.
bool is_believable(const OffsetCandidate& peak, const CoarseFit& coarse) {
  constexpr double kCloseMisfit = 0.05;
  constexpr double kSomeTurning = 10.0;  // Clear motions.
  const double turning = coarse.agreement.clear[1];
  const bool close = coarse.misfit() < kCloseMisfit;
  if (peak.overlap > kMostOfIt) return close || (turns_in_step(peak) && turning > kSomeTurning);
  return close && turning > 2.0 * kSomeTurning;
}

bool fits_as_well(const CoarseFit& coarse, const CoarseFit& best) {
  return coarse.rigid() && coarse.misfit() < kTie * best.misfit() + kPerfectFit;
}

std::string in_seconds(const OffsetMatch& match) {
  return rounded(std::round(match.offset.value_or(0.0) * 100.0) / 100.0, 12) + " s";
}

bool same_mount(const Pose& a, const Pose& b, double within_rad) {
  return a.rotation.angularDistance(b.rotation) < within_rad;
}

// A repeated route matches at every lap, and a figure of eight at every half lap with the mount mirrored. A guess tells
// them apart, and so do two recordings that begin and end together under just one of the offsets.
OffsetMatch choose_among_equals(std::vector<OffsetMatch> matches, OffsetMatch none, const Problem& problem) {
  constexpr double kWhole = 0.985;
  constexpr double kNearGuessRad = 0.8;
  const auto far_from_guess = [&](const OffsetMatch& match) {
    return problem.anchor_known &&
           !same_mount(match.coarse.T_reference_sensor, problem.anchor.T_reference_sensor, kNearGuessRad);
  };
  if (!std::all_of(matches.begin(), matches.end(), far_from_guess))
    matches.erase(std::remove_if(matches.begin(), matches.end(), far_from_guess), matches.end());
  OffsetMatch chosen = *std::max_element(matches.begin(), matches.end(),
                                         [](const auto& a, const auto& b) { return a.overlap < b.overlap; });
  for (const OffsetMatch& other : matches) {
    if (other.offset == chosen.offset) continue;
    const std::string both = "the route repeats, so clock offsets of " + in_seconds(chosen) + " and " +
                             in_seconds(other) + " fit equally well";
    if (same_mount(other.coarse.T_reference_sensor, chosen.coarse.T_reference_sensor, kSameRotationRad)) {
      if (chosen.doubt.empty()) chosen.doubt = both + ". The mount is the same for both";
    } else if (chosen.overlap > kWhole && other.overlap < kWhole) {
      chosen.doubt =
          both + ", with different mounts. The first was taken, since the recordings then cover the same time";
    } else {
      none.doubt = both + ", with different mounts. Vary the route, or give a guess";
      none.remedies = {{" or ", Setting::time_offset}};
      none.ambiguous = true;
      return none;
    }
  }
  return chosen;
}

}  // namespace

OffsetMatch match_offset(const std::function<CoarseFit(double offset)>& fit_at,
                         const std::vector<OffsetCandidate>& candidates, const Problem& problem, bool as_written) {
  const auto at = [&](std::optional<double> offset) { return OffsetMatch{offset, fit_at(offset.value_or(0.0))}; };
  if (!problem.layout.is_free(kOffset)) return at(problem.anchor.offset);
  const auto near = std::find_if(candidates.begin(), candidates.end(),
                                 [](const OffsetCandidate& peak) { return std::abs(peak.offset) < kOneClock; });
  OffsetMatch same_clock = near == candidates.end()
                               ? at(std::nullopt)
                               : at(std::abs(near->offset) < to_seconds(kSpeedReach) ? 0.0 : near->offset);
  if (near == candidates.begin() && same_clock.coarse.rigid()) return same_clock;

  std::vector<OffsetMatch> believed;
  std::optional<OffsetMatch> likeliest;  // Of the others.
  for (const OffsetCandidate& peak : candidates) {
    if (std::abs(peak.offset) < kOneClock) continue;
    OffsetMatch match = at(peak.offset);
    match.overlap = peak.overlap;
    if (match.coarse.rigid() && is_believable(peak, match.coarse)) {
      believed.push_back(std::move(match));
    } else if (!likeliest || (match.coarse.rigid() && !likeliest->coarse.rigid())) {
      likeliest = std::move(match);
    }
  }
  const bool one_clock = near == candidates.begin() && near != candidates.end() && turns_in_step(*near);
  if (believed.empty() && likeliest && !same_clock.coarse.rigid() && !one_clock) {
    if (likeliest->coarse.rigid()) {
      same_clock.doubt =
          "part of it matches at a clock offset of " + in_seconds(*likeliest) + ", but too little to rule out chance";
      same_clock.remedies = {{". If that is about right, give it with ", Setting::time_offset}};
    } else if (near == candidates.end() && turns_in_step(candidates[0])) {
      return *likeliest;  // The speeds alone show the offset, so the clocks are not what keeps the two from fitting.
    }
    // Otherwise a wrong reading would win just for making the offset believable.
    if (as_written && near == candidates.end() && likeliest->overlap > kMostOfIt) same_clock.coarse = likeliest->coarse;
  }
  if (believed.empty()) return same_clock;
  const CoarseFit closest = std::min_element(believed.begin(), believed.end(), [](const auto& a, const auto& b) {
                              return a.coarse.misfit() < b.coarse.misfit();
                            })->coarse;
  if (fits_as_well(same_clock.coarse, closest)) return same_clock;

  const auto fits_worse = [&](const OffsetMatch& match) { return !fits_as_well(match.coarse, closest); };
  believed.erase(std::remove_if(believed.begin(), believed.end(), fits_worse), believed.end());
  return believed.empty() ? same_clock : choose_among_equals(std::move(believed), std::move(same_clock), problem);
}

}  // namespace fastcal
