#include "measurements/stations/station_fit.hpp"

#include <utility>

#include "geometry/quantile.hpp"
#include "measurements/stations/posterior.hpp"

namespace fastcal {
namespace {

constexpr double kBadOdds = 0.05;       // That a station is bad, beforehand.
constexpr double kBadLogRange = 10.0;   // A bad station's miss is log-uniform over a factor of e¹⁰.
constexpr double kStationLeeway = 0.3;  // Still poses agree far better than odometries do.

/// The stations that are used, and what they say.
struct Selection {
  std::vector<bool> used;
  bool free_scale;
  StationPosterior posterior;
  [[nodiscard]] std::size_t count() const {
    return static_cast<std::size_t>(std::count(used.begin(), used.end(), true));
  }
};

/// The log density of a residual, if the station is bad.
double log_density_if_bad(const Vector6& residual, const Eigen::Vector2d& sigma) {
  double sum = std::log(kBadOdds);
  for (const int half : {0, 1}) {
    const double size = std::hypot(residual.segment<3>(3 * half).norm(), sigma[half]);
    sum -= std::log(4.0 * kPi * kBadLogRange * size * size * size);
  }
  return sum;
}

/// Leaves out the most surprising station that is `used`, or takes back the least surprising that is not, if the odds
/// are for it.
bool reconsider(const std::vector<PosePairing>& stations, bool used, Selection& selection) {
  const std::vector<double>& surprise = selection.posterior.surprise;
  std::optional<std::size_t> chosen;
  for (std::size_t i = 0; i < stations.size(); ++i) {
    if (selection.used[i] == used && (!chosen || (surprise[i] > surprise[*chosen]) == used)) chosen = i;
  }
  if (!chosen || (used && selection.count() <= std::max<std::size_t>(3, stations.size() / 2 + 1))) return false;
  Selection other = selection;
  other.used[*chosen] = !used;
  other.posterior = posterior_of(stations, other.used, selection.posterior.mean, selection.free_scale);
  const StationPosterior& with = (used ? selection : other).posterior;
  const StationPosterior& without = (used ? other : selection).posterior;
  const bool bad = without.log_evidence + log_density_if_bad(without.mean.residual(stations[*chosen]), without.sigma) >
                   with.log_evidence;
  if (bad == used) selection = other;
  return bad == used;
}

Selection select_stations(const std::vector<PosePairing>& stations, const std::vector<bool>& used, const HandEye& start,
                          bool free_scale) {
  Selection selection{used, free_scale, posterior_of(stations, used, start, free_scale)};
  for (const bool was_used : {false, true}) {
    while (reconsider(stations, was_used, selection)) continue;
  }
  return selection;
}

/// What the mount's covariance gains when the scale is taken as 1, from the chance that the board is misprinted by too
/// little for the stations to prove. `sigma` is that of the log scale in `free`.
Matrix6 misprint_covariance(const StationPosterior& free, double sigma) {
  const double log_scale = std::log(free.mean.scale);
  const double shrink = 1.0 / (1.0 + std::pow(sigma / kMisprintSigma, 2));
  const double odds = kMisprintOdds * std::sqrt(1.0 - shrink) * std::exp(0.5 * shrink * std::pow(log_scale / sigma, 2));
  const Vector6 slope = free.covariance.col(StationPosterior::kLogScale).head<6>() / (sigma * sigma);
  return (std::pow(shrink * log_scale, 2) + shrink * sigma * sigma) / (1.0 + 1.0 / odds) * slope * slope.transpose();
}

struct ScaleDoubt {
  double sigma = 0.0;                    ///< How well the stations show the log scale.
  Matrix6 covariance = Matrix6::Zero();  ///< What that adds to the mount's.
};

/// Frees the scale or pins it at 1, as the travel of the reference decides.
ScaleDoubt settle_scale(const std::vector<PosePairing>& stations, Selection& selection) {
  const StationPosterior free = selection.free_scale
                                    ? selection.posterior
                                    : posterior_of(stations, selection.used, selection.posterior.mean, true);
  // When the reference only jitters, the best fit is to ignore it, and the scale runs off.
  const double sigma =
      free.settled ? std::sqrt(free.covariance(StationPosterior::kLogScale, StationPosterior::kLogScale)) : HUGE_VAL;
  const bool shown = std::abs(std::log(free.mean.scale)) > kClearSigmas * sigma && kClearSigmas * sigma < 1.0;
  if (shown != selection.free_scale)
    selection =
        select_stations(stations, selection.used, shown ? free.mean : start_stations(stations, 1.0).hand_eye, shown);
  return {sigma, !shown && std::isfinite(sigma) && sigma > 0.0 ? misprint_covariance(free, sigma) : Matrix6::Zero()};
}

/// Through the solve that every kind uses, which finds the held directions and returns them to the anchor.
Outcome assess_stations(const StationPosterior& posterior, Problem& problem) {
  problem.layout.at(kOffset).pinned = problem.layout.at(kScale).pinned = true;
  const Parameters parameters{posterior.mean.X, problem.anchor.offset, problem.anchor.scale = posterior.mean.scale};
  NormalEquations equations(kCommonSize);
  const Matrix information = inverse_of(posterior.covariance.topLeftCorner<6, 6>());
  if (information.allFinite()) equations.information.topLeftCorner<6, 6>() = information;
  const Solution solution = solve(equations, parameters, problem);
  const Parameters solved = parameters.plus(solution.step);
  const Assessment assessment = assess(equations, Uncertainty{solution.gain, solution.unknown}, solved, problem);
  equations.follow(solution.step);
  return {{}, assessment, {}, solved, equations};
}

void describe_stations(const std::vector<PosePairing>& stations, const Selection& selection,
                       const Assessment& assessment, StationFit& fit) {
  const HandEye& fitted = selection.posterior.mean;
  Estimate& estimate = fit.outcome.estimate;
  std::vector<double> distances;
  std::vector<double> angles;
  Vector3 previous = Vector3::Zero();
  Eigen::Array2d products = Eigen::Array2d::Zero();
  Vector6 shift = Vector6::Zero();
  for (std::size_t i = 0; i < stations.size(); ++i) {
    const Vector6 residual = fitted.residual(stations[i]);
    estimate.stations.push_back(
        {0, 0.0, fitted.scale * residual.head<3>().norm(), residual.tail<3>().norm() / kDegree, selection.used[i]});
    if (!selection.used[i]) continue;
    distances.push_back(estimate.stations.back().residual_m);
    angles.push_back(estimate.stations.back().residual_deg);
    const Vector3 in_world = stations[i].T_world_sensor.rotation * Vector3(residual.head<3>());
    products += Eigen::Array2d(in_world.dot(std::exchange(previous, in_world)), in_world.squaredNorm());
    // Moving X along what is held moves the world with it.
    shift +=
        difference(world_of(stations[i], assessment.reported), world_of(stations[i], {fitted.X, 0.0, fitted.scale}));
  }
  fit.correlation = products[1] > 0.0 ? products[0] / products[1] : 0.0;
  estimate.residual_m = quantile(distances, 0.5);
  estimate.residual_deg = quantile(angles, 0.5);
  estimate.world = moved(fitted.Y, shift / static_cast<double>(distances.size()));
}

}  // namespace

StationFit fit_stations(const std::vector<PosePairing>& stations, const StationStart& start, Problem problem) {
  const bool may_scale = problem.layout.is_free(kScale);
  Selection selection = select_stations(stations, start.near, start.hand_eye, may_scale && start.hand_eye.scale != 1.0);
  const auto [scale_sigma, scale_doubt] = may_scale ? settle_scale(stations, selection) : ScaleDoubt{};

  StationFit fit{assess_stations(selection.posterior, problem), 0.0};
  Assessment& assessment = fit.outcome.assessment;
  assessment.widen(scale_doubt);
  assessment.scale_estimated = selection.free_scale;
  assessment.scale_unchecked = !selection.free_scale && !(scale_sigma < kCheckedScaleSigma);
  assessment.covariance(kScale, kScale) = selection.free_scale ? scale_sigma * scale_sigma : 0.0;
  assessment.undermined = 4 * selection.count() < 3 * stations.size();
  fit.outcome.agreement = agreement_of(stations, selection.used, selection.posterior.mean, kStationLeeway);
  describe_stations(stations, selection, assessment, fit);
  // Neighbours that err alike count as fewer: (1 + ρ) / (1 − ρ) of them are worth one.
  const double related =
      fit.correlation < kRelated ? 0.0 : std::min(fit.correlation, 1.0 - 2.0 / static_cast<double>(stations.size()));
  assessment.widen(Matrix6::Zero(), 2.0 * related / (1.0 - related));
  finish(assessment, fit.outcome.agreement, true, fit.outcome.estimate);
  return fit;
}

}  // namespace fastcal
