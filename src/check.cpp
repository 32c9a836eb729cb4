#include "estimation/parameters.hpp"
#include "fastcal/calibrate.hpp"
#include "option_table.hpp"

namespace fastcal {
namespace {

constexpr double kSigmas = 2.0;  // An excess within this much of the estimate's own error proves nothing.

Verdict judge(const Vector3& error, const Matrix3& covariance, double limit) {
  const double size = error.norm();
  if (size > limit) {
    const double sigma = std::sqrt(std::max(error.dot(covariance * error), 0.0)) / size;
    return size - kSigmas * sigma > limit ? Verdict::outside : Verdict::undecided;
  }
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
  Vector6 error =
      difference(estimate.T_reference_sensor(), checked_pose(T_reference_sensor, "the calibration to check"));
  for (const Vector6& direction : estimate.held) error -= direction * direction.dot(error);
  Check result{Verdict::undecided, error.head<3>().norm(), error.tail<3>().norm() / kDegree, estimate.held};
  if (estimate.status == Status::inconsistent || estimate.status == Status::insufficient_motion) return result;

  const Verdict translation = judge(error.head<3>(), estimate.covariance.topLeftCorner<3, 3>(), max_m);
  const Verdict rotation = judge(error.tail<3>(), estimate.covariance.bottomRightCorner<3, 3>(), max_deg * kDegree);
  if (translation == rotation) result.verdict = translation;
  if (translation == Verdict::outside || rotation == Verdict::outside) result.verdict = Verdict::outside;
  return result;
}

}  // namespace fastcal
