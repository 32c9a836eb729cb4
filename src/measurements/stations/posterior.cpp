#include "measurements/stations/posterior.hpp"

#include "model/limits.hpp"

namespace fastcal {
namespace {

using Step = Eigen::Matrix<double, kStationUnknowns, 1>;
using Square = Eigen::Matrix<double, kStationUnknowns, kStationUnknowns>;
using Square6 = Eigen::Matrix<double, 6, 6>;

constexpr double kVagueSigma = 100.0;  // Of the prior, in ranges and radians. It only keeps the equations regular.

/// Noise, up to its size, which is that of the rotation's.
struct Mixture {
  double ratio;  ///< Of the position's noise to the rotation's times the range.
  double pivot;  ///< The share of the rotation's variance that turns about the sensor, not about its world's origin.
  double depth;  ///< Of the position's noise along the line of sight to that across it.
  double roll;   ///< Likewise for the rotation.
};

std::vector<Mixture> all_mixtures() {
  std::vector<Mixture> all;
  for (int octave = -5; octave <= 4; ++octave) {
    for (const double pivot : {0.0, 0.1, 0.5, 0.9, 1.0}) {
      for (const auto& [depth, roll] : {std::pair(1.0, 1.0), std::pair(3.0, 1.0), std::pair(4.0, 0.3)})
        all.push_back({std::ldexp(1.0, octave), pivot, depth, roll});
    }
  }
  return all;
}

struct Linearised {
  Eigen::Matrix<double, 6, kStationUnknowns + 1> columns;  ///< The Jacobian, then the residual.
  Vector3 origin;                                          ///< Of the sensor's world, in the sensor.
};

// With p the world's origin in the reference and R = R_Xᵀ, the residual is
//   (R (p − t_X) / s − measured,  log(R R_Aᵀ R_Y ·)).
Linearised linearise_station(const PosePairing& station, const HandEye& at, bool free_scale) {
  const Matrix3 R = at.X.rotation.toRotationMatrix().transpose();
  const Matrix3 R_sensor_base = R * station.T_world_reference.rotation.toRotationMatrix().transpose();
  const Vector3 arm = station.T_world_reference.inverse() * at.Y.translation - at.X.translation;
  Linearised result{decltype(result.columns)::Zero(), station.T_world_sensor.inverse().translation};
  auto& J = result.columns;
  J.block<3, 3>(0, kTranslation) = -R / at.scale;
  J.block<3, 3>(0, kRotation) = R * skew(arm) / at.scale;
  J.block<3, 3>(3, kRotation) = -R;
  J.block<3, 3>(0, StationPosterior::kWorld) = R_sensor_base / at.scale;
  J.block<3, 3>(3, StationPosterior::kWorld + 3) = R_sensor_base;
  if (free_scale) J.block<3, 1>(0, StationPosterior::kLogScale) = -R * arm / at.scale;
  J.col(kStationUnknowns) = at.residual(station);
  return result;
}

Square6 noise_whitener(const Mixture& mixture, const Vector3& origin, double range) {
  const Matrix3 along = origin.normalized() * origin.normalized().transpose();
  Eigen::Matrix<double, 6, 3> about_sensor;
  about_sensor << -skew(origin), Matrix3::Identity();
  Square6 noise = mixture.pivot * about_sensor.lazyProduct(about_sensor.transpose());
  noise.topLeftCorner<3, 3>() +=
      std::pow(mixture.ratio * range, 2) * (Matrix3::Identity() + (mixture.depth * mixture.depth - 1.0) * along);
  noise.bottomRightCorner<3, 3>() +=
      (1.0 - mixture.pivot) * (Matrix3::Identity() + (mixture.roll * mixture.roll - 1.0) * along);
  return whitener(noise);
}

/// Generalised least squares under one mixture.
struct Conditional {
  Mixture mixture;
  Step step;
  Square inverse;   ///< The covariance, over the variance of the noise.
  double variance;  ///< Its posterior mean.
  double log_evidence;
};

Conditional fit_mixture(const Mixture& mixture, const std::vector<Linearised>& stations, const std::vector<bool>& used,
                        double range, const Step& prior, double freedom) {
  Eigen::Matrix<double, kStationUnknowns + 1, kStationUnknowns + 1> sums = decltype(sums)::Zero();
  double log_determinant = 0.0;  // Half of it.
  for (std::size_t i = 0; i < stations.size(); ++i) {
    if (!used[i]) continue;
    const Square6 whiten = noise_whitener(mixture, stations[i].origin, range);
    const decltype(Linearised::columns) whitened = whiten.lazyProduct(stations[i].columns);
    sums.noalias() += whitened.transpose().lazyProduct(whitened);
    log_determinant -= std::log(whiten.diagonal().prod());
  }
  const Matrix root = whitener(sums.topLeftCorner<kStationUnknowns, kStationUnknowns>() + Square(prior.asDiagonal()));
  const Step gradient = sums.col(kStationUnknowns).head<kStationUnknowns>();
  const Square inverse = product(Matrix(root.transpose()), root);
  const Step step = -inverse.lazyProduct(gradient);
  const double squares = std::max(sums(kStationUnknowns, kStationUnknowns) + step.dot(gradient),
                                  freedom * kLeastSigmaRad * kLeastSigmaRad);
  log_determinant -= root.diagonal().array().log().sum();
  const double log_evidence = std::lgamma(0.5 * freedom) - 0.5 * freedom * std::log(kPi * squares) - log_determinant;
  return {mixture, step, inverse, squares / (freedom - 2.0), std::isfinite(log_evidence) ? log_evidence : -HUGE_VAL};
}

std::vector<double> surprises(const Conditional& fit, const std::vector<Linearised>& stations,
                              const std::vector<bool>& used, double range) {
  std::vector<double> all;
  for (std::size_t i = 0; i < stations.size(); ++i) {
    const decltype(Linearised::columns) whitened =
        noise_whitener(fit.mixture, stations[i].origin, range).lazyProduct(stations[i].columns);
    const Eigen::Matrix<double, 6, kStationUnknowns> J = whitened.leftCols<kStationUnknowns>();
    const Eigen::Matrix<double, 6, 1> residual = whitened.col(kStationUnknowns) + J * fit.step;
    const Square6 leverage = J.lazyProduct(fit.inverse).eval().lazyProduct(J.transpose());
    const Square6 spread = 1.000001 * Square6::Identity() + (used[i] ? -1.0 : 1.0) * leverage;
    all.push_back(product(whitener(spread), Vector(residual)).squaredNorm() / fit.variance);
  }
  return all;
}

}  // namespace

StationPosterior posterior_of(const std::vector<PosePairing>& stations, const std::vector<bool>& used,
                              const HandEye& start, bool free_scale) {
  constexpr double kSettledRad = 1e-3;  // The next step would be of the order of its square.
  static const std::vector<Mixture> mixtures = all_mixtures();
  const double range = range_of(stations);
  const double freedom =
      6.0 * static_cast<double>(std::count(used.begin(), used.end(), true)) - (free_scale ? 13.0 : 12.0);
  StationPosterior posterior{start, Square::Zero(), 0.0, {0.0, 0.01}, {}};
  HandEye& at = posterior.mean;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    std::vector<Linearised> linearised;
    linearised.reserve(stations.size());
    for (const PosePairing& station : stations) linearised.push_back(linearise_station(station, at, free_scale));
    Step prior = Step::Constant(std::pow(posterior.sigma[1] / kVagueSigma, 2));
    for (const int block : {kTranslation, StationPosterior::kWorld})
      prior.segment<3>(block) /= std::pow(range * at.scale, 2);
    if (!free_scale) prior[StationPosterior::kLogScale] = 1.0;

    std::vector<Conditional> fits;
    fits.reserve(mixtures.size());
    for (const Mixture& mixture : mixtures)
      fits.push_back(fit_mixture(mixture, linearised, used, range, prior, freedom));
    const Conditional& best = *std::max_element(
        fits.begin(), fits.end(), [](const auto& a, const auto& b) { return a.log_evidence < b.log_evidence; });
    double total = 0.0;
    Step mean = Step::Zero();
    Square second = Square::Zero();
    for (const Conditional& each : fits) {
      const double weight = std::exp(each.log_evidence - best.log_evidence);
      if (!(weight > 0.0)) continue;
      total += weight;
      mean += weight * each.step;
      second += weight * (each.variance * each.inverse + each.step.lazyProduct(each.step.transpose()));
    }
    mean /= total;
    posterior.covariance = second / total - mean.lazyProduct(mean.transpose());
    posterior.log_evidence = best.log_evidence + std::log(total);
    posterior.sigma = std::sqrt(best.variance) *
                      Eigen::Vector2d(range * std::sqrt(std::pow(best.mixture.ratio, 2) + best.mixture.pivot), 1.0);
    posterior.surprise = surprises(best, linearised, used, range);
    if (!mean.allFinite()) break;

    const double size =
        std::max({mean.segment<3>(kRotation).norm(), mean.segment<3>(StationPosterior::kWorld + 3).norm(),
                  std::abs(mean[StationPosterior::kLogScale])});
    mean /= std::max(1.0, size / Layout().at(kRotation).reach);
    at = {moved(at.X, mean.head<6>()), moved(at.Y, mean.segment<6>(StationPosterior::kWorld)),
          at.scale * std::exp(mean[StationPosterior::kLogScale])};
    posterior.settled = size < kSettledRad && iteration > 0;
    if (posterior.settled) break;
  }
  return posterior;
}

}  // namespace fastcal
