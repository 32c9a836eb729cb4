#include "selection/window.hpp"

#include "estimation/noise.hpp"

namespace fastcal {
namespace {

constexpr double kPriorSigmaM = 10.0;  // A window that shows nothing then scores 15.4, just above the default limit.
constexpr double kPriorSigmaRad = 1.0;
constexpr double kHalfLogTwoPiE = 1.4189385332046727;

}  // namespace

Excitation::Excitation(const Motion& motion, double metre, bool witness) {
  if (motion.weight == 0.0) return;
  Vector3 a = motion.reference.angular;
  const Vector3 u = motion.reference.linear / metre;
  const double witnessed = motion.sensor.angular.squaredNorm();
  if (witness && witnessed < a.squaredNorm()) a *= std::sqrt(witnessed / a.squaredNorm());
  for (int column = 0; column < 3; ++column) {
    for (int row = 0; row < 3; ++row) {
      sums_(row, column) = a[row] * a[column];
      sums_(row, 3 + column) = u[row] * u[column];
      sums_(row, 6 + column) = u[row] * a[column];
    }
  }
}

// J = ([a]×, [u]×; 0, [a]×), and [p]×ᵀ [q]× = (p · q) I − q pᵀ.
Eigen::Matrix<double, 6, 6> Excitation::information() const {
  constexpr double kLinear = 1.0 / (Noise::kNominalSigmaM * Noise::kNominalSigmaM);
  constexpr double kAngular = 1.0 / (Noise::kNominalSigmaRad * Noise::kNominalSigmaRad);
  const auto crossed = [&](int column) -> Matrix3 {
    return sums_.middleCols<3>(column).trace() * Matrix3::Identity() - sums_.middleCols<3>(column);
  };
  const Matrix3 turns = crossed(0);
  Eigen::Matrix<double, 6, 6> information;
  information.topLeftCorner<3, 3>() = kLinear * turns;
  information.topRightCorner<3, 3>() = kLinear * crossed(6);
  information.bottomLeftCorner<3, 3>() = information.topRightCorner<3, 3>().transpose();
  information.bottomRightCorner<3, 3>() = kLinear * crossed(3) + kAngular * turns;
  return information;
}

// The determinant is that of the translation block times that of its Schur complement.
double Excitation::entropy(bool prior) const {
  Eigen::Matrix<double, 6, 6> H = information();
  if (prior) {
    H.diagonal().head<3>().array() += 1.0 / (kPriorSigmaM * kPriorSigmaM);
    H.diagonal().tail<3>().array() += 1.0 / (kPriorSigmaRad * kPriorSigmaRad);
  }
  const Matrix3 translation = H.topLeftCorner<3, 3>();
  const Matrix3 coupling = H.topRightCorner<3, 3>();
  const Matrix3 rotation = H.bottomRightCorner<3, 3>() - coupling.transpose() * translation.inverse() * coupling;
  const double determinant = translation.determinant() * rotation.determinant();
  return determinant > 0.0 && std::isfinite(determinant) ? 6.0 * kHalfLogTwoPiE - 0.5 * std::log(determinant)
                                                         : kSingular;
}

void RollingWindow::add(const Excitation& step) {
  const auto slot = static_cast<std::size_t>(count_) % steps_.size();
  if (count_ == 0) sum_ = {};
  if (full()) sum_ -= steps_[slot];
  sum_ += steps_[slot] = step;
  ++count_;
  if (slot + 1 < steps_.size()) return;
  // Summed afresh once a lap, so that rounding cannot build up over weeks.
  sum_ = {};
  for (const Excitation& kept : steps_) sum_ += kept;
}

void RollingWindow::visit(Archive& archive) {
  archive(count_);
  sum_.visit(archive);
  for (Excitation& step : steps_) step.visit(archive);
}

}  // namespace fastcal
