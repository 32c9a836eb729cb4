#include "measurements/stations/closed_form.hpp"

#include <numeric>
#include <random>

#include "geometry/alignment.hpp"
#include "geometry/quantile.hpp"
#include "model/limits.hpp"
#include "model/matrix.hpp"

namespace fastcal {
namespace {

using Stations = std::vector<PosePairing>;

constexpr std::size_t kNeighbours = 5;  // The motions from a station to this many later ones are compared.

/// sin θ along the axis, which unlike a rotation vector has no doubt about its sign near a half turn.
Vector3 sine_vector(const Quaternion& q) { return 2.0 * q.w() * q.vec(); }

template <typename Visit>
void for_each_neighbour(const Stations& stations, const Visit& visit) {
  for (std::size_t i = 0; i < stations.size(); ++i) {
    for (std::size_t j = i + 1; j < std::min(stations.size(), i + 1 + kNeighbours); ++j) {
      visit(i, j, stations[i].T_world_reference.inverse() * stations[j].T_world_reference,
            stations[i].T_world_sensor.inverse() * stations[j].T_world_sensor);
    }
  }
}

/// Turns show the rotation, and with none the displacements do.
Alignment align_stations(const Stations& stations) {
  Matrix3 products = Matrix3::Zero();
  for_each_neighbour(stations, [&](std::size_t /*i*/, std::size_t /*j*/, const Pose& A, const Pose& B) {
    products += sine_vector(A.rotation) * sine_vector(B.rotation).transpose() +
                kTieBreak * A.translation.normalized() * B.translation.normalized().transpose();
  });
  return align(products);
}

/// Given R_X, the rest is linear. In the sensor's units, with u = 1 / scale:  R_A x + u t_A − y = R_Y t_B.
/// The reference is the regressor, so one that does not travel cannot shrink the scale. Returns the squared residual.
double fit_translations(const Stations& stations, std::optional<double> scale, HandEye& fitted) {
  using Vector7 = Eigen::Matrix<double, 7, 1>;
  using Matrix7 = Eigen::Matrix<double, 7, 7>;
  Matrix3 products = Matrix3::Zero();
  for (const auto& [A, B] : stations)
    products += (A.rotation * fitted.X.rotation * B.rotation.conjugate()).toRotationMatrix();
  fitted.Y.rotation = Quaternion(align(products).R);

  const auto& [first_A, first_B] = stations[0];
  Matrix7 H = Matrix7::Zero();
  Vector7 g = Vector7::Zero();
  double squares = 0.0;
  for (const auto& [A, B] : stations) {
    Eigen::Matrix<double, 3, 7> J;
    J << A.rotation.toRotationMatrix(), -Matrix3::Identity(), A.translation - first_A.translation;
    const Vector3 target = fitted.Y.rotation * (B.translation - first_B.translation);
    H += J.transpose().lazyProduct(J);
    g += J.transpose() * target;
    squares += target.squaredNorm();
  }
  H.diagonal().head<3>().array() += 1e-5 * static_cast<double>(stations.size());  // For an axis that is never turned.
  H(6, 6) += 1e-12;
  const Matrix7 inverse = inverse_of(H);
  Vector7 x = inverse * g;
  const double freedom = std::max(3.0 * static_cast<double>(stations.size()) - 10.0, 1.0);
  const double sigma = std::sqrt(std::max(squares - x.dot(g), 0.0) / freedom * inverse(6, 6));
  const bool shown = !scale && std::min(x[6], std::abs(x[6] - 1.0)) > kClearSigmas * sigma + 1e-6;
  if (!shown) x -= inverse.col(6) * (x[6] - 1.0 / scale.value_or(1.0)) / inverse(6, 6);

  fitted.scale = shown ? 1.0 / x[6] : scale.value_or(1.0);
  fitted.X.translation = fitted.scale * x.head<3>();
  fitted.Y.translation =
      first_A.translation + fitted.scale * (x.segment<3>(3) - fitted.Y.rotation * first_B.translation);
  return squares - 2.0 * x.dot(g) + x.dot(H * x);
}

HandEye solve_closed_form(const Stations& stations, std::optional<double> scale) {
  const Alignment alignment = align_stations(stations);
  HandEye best{{Vector3::Zero(), Quaternion(alignment.R)}, {}};
  double least = fit_translations(stations, scale, best);
  // Turns about one axis, as of a four-axis arm, leave the spin about it to be searched for.
  for (double step = 0.5 * kPi; alignment.has_one_axis() && step > 0.002; step /= 2.0) {
    const HandEye centre = best;
    for (const double spin : {-step, step}) {
      HandEye other = centre;
      other.X.rotation = exp_rotation(spin * alignment.main_axis) * centre.X.rotation;
      const double squares = fit_translations(stations, scale, other);
      if (squares < least) least = squares, best = other;
    }
  }
  return best;
}

/// All the stations; for a few, all but each one; for more, small samples.
std::vector<Stations> subsets_of(const Stations& stations) {
  constexpr std::size_t kSampleSize = 5;
  constexpr int kSamples = 30;  // One of them is clean in 99 cases of 100, with a third of the stations bad.
  std::vector<Stations> subsets{stations};
  for (std::size_t i = 0; stations.size() > 3 && stations.size() <= kHandful && i < stations.size(); ++i) {
    subsets.push_back(stations);
    subsets.back().erase(subsets.back().begin() + static_cast<std::ptrdiff_t>(i));
  }
  std::minstd_rand random(1);
  Stations shuffled = stations;
  for (int sample = 0; stations.size() > kSampleSize + 1 && sample < kSamples; ++sample) {
    for (std::size_t i = 0; i < kSampleSize; ++i)
      std::swap(shuffled[i], shuffled[i + random() % (shuffled.size() - i)]);
    subsets.emplace_back(shuffled.begin(), shuffled.begin() + kSampleSize);
  }
  return subsets;
}

}  // namespace

Vector6 HandEye::residual(const PosePairing& station) const {
  Pose T_sensor_world = (station.T_world_reference * X).inverse() * Y;
  T_sensor_world.translation /= scale;
  return difference(T_sensor_world, station.T_world_sensor.inverse());
}

double range_of(const Stations& stations) {
  std::vector<double> ranges;
  for (const PosePairing& station : stations) ranges.push_back(station.T_world_sensor.translation.norm());
  return std::max(quantile(ranges, 0.5), 1e-6);
}

double congruence(double of_reference, double of_sensor) {
  return 1.0 / (1.0 + std::pow((of_reference - of_sensor) / kDetectorScatter, 2));
}

double congruence(const Stations& stations) {
  Eigen::Array2d sums = Eigen::Array2d::Zero();
  for_each_neighbour(stations, [&](std::size_t /*i*/, std::size_t /*j*/, const Pose& A, const Pose& B) {
    sums += Eigen::Array2d(congruence(log_rotation(A.rotation).norm(), log_rotation(B.rotation).norm()), 1.0);
  });
  return sums[0] / std::max(sums[1], 1.0);
}

Agreement agreement_of(const Stations& stations, const std::vector<bool>& used, const HandEye& fitted, double leeway) {
  Agreement agreement;
  for_each_neighbour(stations, [&](std::size_t i, std::size_t j, const Pose& of_reference, const Pose& B) {
    if (!used[i] || !used[j]) return;
    const Pose A = fitted.X.inverse() * of_reference * fitted.X;
    const double sign = std::copysign(2.0, A.rotation.dot(B.rotation));
    agreement.count(Agreement::turn, 2.0 * A.rotation.vec(), sign * B.rotation.vec(), kClearTurnRad, leeway);
    agreement.count(Agreement::displacement, A.translation, fitted.scale * B.translation, kClearDistanceM, leeway);
  });
  return agreement;
}

StationStart start_stations(const Stations& stations, std::optional<double> scale) {
  const double range = range_of(stations);
  // Three stations always nearly fit, so most means half of the others as well.
  const std::size_t most = std::min(stations.size(), stations.size() / 2 + 2);
  StationStart best;
  for (const Stations& subset : subsets_of(stations)) {
    const HandEye hand_eye = solve_closed_form(subset, scale);
    std::vector<double> misses;
    for (const PosePairing& station : stations) {
      const Vector6 residual = hand_eye.residual(station);
      const double miss = residual.head<3>().norm() / range + residual.tail<3>().norm();
      misses.push_back(std::isfinite(miss) ? miss : HUGE_VAL);
    }
    const double misfit =
        quantile(misses, static_cast<double>(most - 1) / static_cast<double>(stations.size() - 1)) + 1e-6;
    if (!best.near.empty() && misfit >= best.misfit) continue;
    best = {hand_eye, misfit, {}};
    for (const double miss : misses) best.near.push_back(miss <= kNearMedians * misfit);
  }
  return best;
}

}  // namespace fastcal
