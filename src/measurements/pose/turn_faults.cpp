#include "measurements/pose/turn_faults.hpp"

#include <Eigen/LU>
#include <utility>

#include "geometry/hot.hpp"
#include "geometry/quantile.hpp"
#include "model/limits.hpp"

namespace fastcal {
namespace {

constexpr double kIntervalSeconds = 1.0;
constexpr std::size_t kLiveIntervals = 32;  // They are fitted together, and then become the prior for the next...
constexpr double kRetained = 0.9;           // ...with this weight: tyres and floors change.
constexpr std::size_t kFitEvery = 4;        // While the first are gathered.

// Wheels integrate a forward speed and a yaw rate. What tilt and side-slip they show is rounding and interpolation.
constexpr double kMaxTiltShare = 1e-3;
constexpr double kMaxSidewaysShare = 0.06;

constexpr int kReweightingRounds = 6;  // It starts from no fault at all, which may be far off.

/// The information in sigmas of a fifth of the turn, 0.03 rad a metre and 0.005 rad a second.
Matrix3 fault_prior() { return Vector3(0.2, 0.03, 0.005).cwiseAbs2().cwiseInverse().asDiagonal(); }

int column_of(Side side) { return side == Side::reference ? 0 : 1; }

}  // namespace

TurnFaults::TurnFaults(bool live) : live_(live) {
  intervals_.reserve(kLiveIntervals);
  scratch_.reserve(kLiveIntervals);
}

FASTCAL_HOT void TurnFaults::add(const Keyframe& keyframe) {
  if (!keyframe.joined) {
    close_interval();
  } else {
    const auto add_step = [&](int column, const Coordinates& from, const Coordinates& to) {
      const Quaternion before(&from[3]);
      Quaternion step = before.conjugate() * Quaternion(&to[3]);
      if (step.w() < 0.0) step.coeffs() *= -1.0;
      // To third order in the angle; and the displacement to first order, in the frame halfway.
      const Vector3 turn = step.vec() * (6.0 / (2.0 + step.w()));
      Vector3 travel = before.conjugate() * Vector3(to.head<3>() - from.head<3>());
      travel -= step.vec().cross(travel);
      open_.turn.col(column) += turn;
      open_.travel.col(column) += travel;
      shape_.col(column) +=
          Eigen::Vector4d(std::abs(turn.x()) + std::abs(turn.y()), turn.z(), travel.y(), travel.x()).cwiseAbs();
    };
    add_step(0, last_reference_, keyframe.reference.pose);
    add_step(1, last_sensor_, keyframe.sensor.pose);
    open_.seconds += keyframe.time - last_time_;
    if (open_.seconds >= kIntervalSeconds) close_interval();
  }
  last_reference_ = keyframe.reference.pose;
  last_sensor_ = keyframe.sensor.pose;
  last_time_ = keyframe.time;
}

void TurnFaults::close_interval() {
  const Interval interval = std::exchange(open_, {});
  if (!(interval.seconds > 0.0)) return;
  intervals_.push_back(interval);
  const Vector3 travel = interval.travel.col(0);
  turn_products_ += interval.turn.col(0) * interval.turn.col(1).transpose();
  heading_ += travel * Eigen::RowVector3d(0.0, travel.norm(), interval.seconds);
  squared_travel_ += travel.squaredNorm();
  if (!live_) return;
  const bool full = intervals_.size() == kLiveIntervals;
  if (full || (earlier_.information.isZero() && intervals_.size() % kFitEvery == 0)) fit();
  if (!full) return;
  earlier_ = {belief_.mean, kRetained * belief_.information};
  turn_products_ *= kRetained;
  intervals_.clear();
}

void TurnFaults::relearn(double log_ratio) {
  const double factor = std::exp(wheels_ == Side::reference ? log_ratio : -log_ratio);
  applied_ = factor * (correction() + Vector3::UnitX()) - Vector3::UnitX();
  earlier_ = belief_ = {applied_};
  intervals_.clear();
}

std::optional<Side> TurnFaults::find_wheels() const {
  const auto sideways = [&](Side side) {
    const Eigen::Vector4d shape = shape_.col(column_of(side));
    return shape[0] < kMaxTiltShare * shape[1] && shape[3] > 0.0 ? shape[2] / shape[3] : HUGE_VAL;
  };
  const Side side = sideways(Side::sensor) < sideways(Side::reference) ? Side::sensor : Side::reference;
  return sideways(side) < kMaxSidewaysShare ? std::optional(side) : std::nullopt;
}

void TurnFaults::fit() {
  if (intervals_.empty() || turn_products_.isZero(0.0)) return;
  const Vector3 latest = correction();
  const std::optional<Side> wheels = find_wheels();
  if (wheels != wheels_) earlier_ = belief_ = {};
  wheels_ = wheels;

  // The main axes are the first singular vectors of Σ a bᵀ. Wheels turn about z.
  const Matrix3 products = wheels == Side::sensor ? turn_products_.transpose() : turn_products_;
  Eigen::Index largest = 2;
  if (!wheels) products.rowwise().squaredNorm().maxCoeff(&largest);
  Vector3 axis = Vector3::Unit(largest);
  if (!wheels) axis = (products * (products.transpose() * axis)).normalized();
  const Vector3 other_axis = (products.transpose() * axis).normalized();
  axis_ = wheels == Side::sensor ? other_axis : axis;
  const Belief belief = regress(axis, other_axis);
  if (belief.mean.allFinite() && belief.information.allFinite()) belief_ = belief;
  check_correction(applied_);
  check_correction(latest);
}

// Reweighted least squares on  (the other's turn) − turn = (turn, distance, time) · factors.  The noise is measured by
// the median residual.
FASTCAL_HOT TurnFaults::Belief TurnFaults::regress(const Vector3& axis, const Vector3& other_axis) {
  const int own = column_of(wheels_.value_or(Side::reference));
  const auto regressors = [&](const Interval& interval) {
    const Vector3 travel = interval.travel.col(own);
    return Vector3(axis.dot(interval.turn.col(own)), wheels_ ? travel.x() : travel.norm(), interval.seconds);
  };
  const auto residual = [&](const Interval& interval, const Vector3& x, const Vector3& factors) {
    return other_axis.dot(interval.turn.col(1 - own)) - x[0] - x.dot(factors);
  };
  const Matrix3 prior = fault_prior();
  Belief belief{earlier_.mean};
  Vector3 pull = Vector3::Zero();
  for (int round = 0; round < kReweightingRounds; ++round) {
    scratch_.clear();
    for (const Interval& interval : intervals_)
      scratch_.push_back(std::abs(residual(interval, regressors(interval), belief.mean)));
    const double variance = std::pow(1.5 * median_in_place(scratch_.data(), scratch_.size()) + kLeastSigmaRad, 2);

    belief.information.setZero();
    pull.setZero();
    for (const Interval& interval : intervals_) {
      Vector3 x = regressors(interval);
      const double r = residual(interval, x, belief.mean);
      // On a straight the turn is itself noise, which would pass for a scale.
      if (std::min(x[0] * x[0], interval.turn.col(1 - own).squaredNorm()) < 25.0 * variance) x[0] = 0.0;
      const double weight = 1.0 / (variance + 0.25 * r * r);
      belief.information += weight * x * x.transpose();
      pull += weight * x * (r + x.dot(belief.mean - earlier_.mean));
    }
    belief.mean = earlier_.mean + (belief.information + prior).inverse() * pull;
  }

  const Matrix3 information = belief.information + earlier_.information;
  return {earlier_.mean + (information + prior).inverse() * pull, information};
}

Vector3 TurnFaults::sigmas() const { return (belief_.information + fault_prior()).inverse().diagonal().cwiseSqrt(); }

Vector3 TurnFaults::correction() const {
  const bool plausible = std::abs(std::log(1.0 + belief_.mean[0])) < std::log(kMaxTurnScale);
  return wheels_ && plausible ? belief_.mean : Vector3::Zero();
}

void TurnFaults::check_correction(const Vector3& used) {
  const Vector3 harmless(0.05, 0.01, 0.0);  // Each is worth about 2 cm or 0.3° on a lever of a metre.
  constexpr double kBeyondDoubt = 400.0;    // In χ²: poor odometry must not make the estimate start over and over.
  const Vector3 change = correction() - used;
  const double chi_squared = change.dot(belief_.information * change);
  if (chi_squared < std::max(kBeyondDoubt, harmless.cwiseAbs2().dot(belief_.information.diagonal()))) return;
  // If the old correction was well known, it was right in its time.
  spoilt_ = spoilt_ || 2.0 * change.dot(earlier_.information * change) < chi_squared;
  applied_ = correction();
}

// An excess e in the turn a adds e × t to the translation residual. With e = κ a, the fit answers with a shift of κ t.
// With e along the axis and in step with the travel u, it answers with a turn of  axis · Σ e (u · t) / Σ u · u.
// The lever arm takes the mean of the two turns, so half of any difference is an error of unknown sign. Wheels are
// corrected, but a drift with time may as well be the other side's.
Matrix6 TurnFaults::mount_covariance(const Pose& T_reference_sensor, const Persistence& persistence,
                                     double unseen_share, double metre) const {
  const Vector3& t = T_reference_sensor.translation;
  const double chi_squared = belief_.mean.dot(belief_.information * belief_.mean);
  // What may be noise, the residuals' own covariance already counts.
  Vector3 doubt = 0.5 * std::max(0.0, 1.0 - kClearSigmas * kClearSigmas / chi_squared) * belief_.mean;
  if (!correction().isZero(0.0)) doubt.head<2>().setZero();
  Vector6 shift = Vector6::Zero();
  Vector6 turn = Vector6::Zero();
  shift.head<3>() = doubt[0] * (t - axis_ * axis_.dot(t));
  if (squared_travel_ > 0.0) turn.tail<3>() = axis_ * (t.dot(heading_ * doubt) / squared_travel_);
  Matrix6 covariance = shift * shift.transpose() + turn * turn.transpose();
  const Matrix3 plane = Matrix3::Identity() - axis_ * axis_.transpose();
  if (!wheels_)
    covariance.topLeftCorner<3, 3>() += turn.squaredNorm() * t.dot(plane * t) * plane;  // Either end may swing.

  // A camera or a scanner that misses part of a turn takes it for a step sideways, as far as its scene is away. That
  // looks just like a lever arm. It is only as likely as that odometry is poor in other ways.
  constexpr double kMissedLeverM = 0.7;    // The sigma if all of each turn were missed, as seen on indoor recordings.
  constexpr double kMissedPerError = 1.5;  // It misses at most this many times its relative error in travel.
  const double missed = std::min(std::hypot(1.0 / (1.0 + belief_.mean[0]) - 1.0, sigmas()[0]),
                                 kMissedPerError * std::sqrt(persistence.probability()) * persistence.relative_error());
  covariance.topLeftCorner<3, 3>() += unseen_share * std::pow(kMissedLeverM * metre * missed, 2) * plane;
  return covariance;
}

std::optional<OdometryFaults> TurnFaults::report() const {
  const double gain = 1.0 + belief_.mean[0];
  if (belief_.information.isZero() || !(gain > 1.0 / kMaxTurnScale)) return std::nullopt;
  const Vector3 sigma = sigmas() / gain;
  return OdometryFaults{wheels_.has_value(),     wheels_ != Side::sensor, 1.0 / gain, -belief_.mean[1] / gain,
                        -belief_.mean[2] / gain, sigma[0] / gain,         sigma[1],   sigma[2]};
}

void TurnFaults::visit(Archive& archive) {
  Index wheels = wheels_ ? 1 + column_of(*wheels_) : 0;
  archive.within(wheels, 0, 2);
  wheels_ = wheels == 0 ? std::nullopt : std::optional(wheels == 1 ? Side::reference : Side::sensor);
  archive(turn_products_, shape_, heading_, squared_travel_, axis_, applied_);
  for (Belief* belief : {&earlier_, &belief_}) archive(belief->mean, belief->information);
}

void TurnFaults::visit_buffers(Archive& archive) {
  archive(last_reference_, last_sensor_, last_time_, spoilt_);
  open_.visit(archive);
  auto count = static_cast<Index>(intervals_.size());
  archive.within(count, 0, kLiveIntervals - 1);
  intervals_.resize(static_cast<std::size_t>(count));
  for (Interval& interval : intervals_) interval.visit(archive);
}

}  // namespace fastcal
