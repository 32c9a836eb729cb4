#include "estimation/held.hpp"
#include "fastcal/calibrate.hpp"
#include "model/input_checks.hpp"

namespace fastcal {
namespace {

constexpr double kSigmas = 3.0;  // An excess within this much of the estimate's own error proves nothing.

/// By how many standard deviations the error exceeds the limit, along the direction in which that is most.
/// It is the Mahalanobis distance to the ball of that radius, whose nearest point has the normal (λ I + Σ)⁻¹ error.
double excess_sigmas(const Vector3& error, const Matrix3& covariance, double limit) {
  double most = 0.0;
  for (int power = -12; power <= 4; ++power) {
    const double damping = std::ldexp(covariance.trace(), power) + 1e-12 * limit * limit;
    const Vector3 normal = ((covariance + damping * Matrix3::Identity()).inverse() * error).normalized();
    const double excess = normal.dot(error) - limit;
    if (excess > 0.0) most = std::max(most, excess / std::sqrt(std::max(normal.dot(covariance * normal), 0.0)));
  }
  return most;
}

Verdict judge(const Vector3& error, const Matrix3& covariance, double limit) {
  if (error.norm() > limit)
    return excess_sigmas(error, covariance, limit) > kSigmas ? Verdict::outside : Verdict::undecided;
  // An estimate that is itself less certain than the limit cannot vouch for it.
  return covariance.trace() <= limit * limit ? Verdict::within : Verdict::undecided;
}

}  // namespace

const char* to_string(Verdict verdict) {
  if (verdict == Verdict::undecided) return "undecided";
  return verdict == Verdict::within ? "within" : "outside";
}

Check check(const Estimate& estimate, const Pose& T_reference_sensor, double max_m, double max_deg) {
  if (!(max_m > 0.0 && max_deg > 0.0)) throw Error("the tolerances max_m and max_deg must be positive");
  const Vector6 error = judged_difference(estimate.held, estimate.T_reference_sensor(),
                                          checked_pose(T_reference_sensor, "the calibration to check"));
  Check result{Verdict::undecided, error.head<3>().norm(), error.tail<3>().norm() / kDegree, estimate.held};
  if (estimate.status == Status::inconsistent || estimate.status == Status::insufficient_motion) return result;

  const Verdict translation = judge(error.head<3>(), estimate.covariance.topLeftCorner<3, 3>(), max_m);
  const Verdict rotation = judge(error.tail<3>(), estimate.covariance.bottomRightCorner<3, 3>(), max_deg * kDegree);
  if (shows_enough(estimate.held, estimate.kind) && translation == rotation) result.verdict = translation;
  if (translation == Verdict::outside || rotation == Verdict::outside) result.verdict = Verdict::outside;
  return result;
}

}  // namespace fastcal
