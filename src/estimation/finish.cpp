#include "estimation/finish.hpp"

namespace fastcal {

bool has_flaw(Code flaw, const Assessment& assessment, const Agreement& agreement) {
  switch (flaw) {
    case Code::not_rigid:
      return !agreement.rigid();
    case Code::too_little_motion:
      return assessment.held.count == 6;
    case Code::poor_agreement:
      return agreement.poor();
    case Code::systematic_errors:
      return assessment.undermined;
    case Code::scale_unchecked:
      return assessment.scale_unchecked;
    case Code::pinned_value_wrong:
      return assessment.pinned_offset_error != 0.0 || assessment.pinned_scale_error != 0.0;
    default:
      return false;
  }
}

void write_values(const Assessment& assessment, Estimate& estimate) {
  const Parameters& reported = assessment.reported;
  const Quaternion& q = reported.T_reference_sensor.rotation;
  estimate.translation = reported.T_reference_sensor.translation;
  estimate.quaternion_xyzw = q.w() < 0.0 ? Vector4(-q.coeffs()) : Vector4(q.coeffs());
  estimate.time_offset = reported.offset;
  estimate.scale = reported.scale;
  estimate.held.clear();
  for (Eigen::Index i = 0; i < assessment.held.count; ++i)
    estimate.held.emplace_back(assessment.held.directions.col(i));
  estimate.covariance = assessment.covariance.topLeftCorner<6, 6>();
  const auto sigma = [&](bool estimated, int parameter, double unit) {
    const double variance = std::max(assessment.covariance(parameter, parameter), 0.0);
    return estimated ? std::optional(unit * std::sqrt(variance)) : std::nullopt;
  };
  estimate.time_offset_sigma = sigma(assessment.offset_estimated, kOffset, 1.0);
  estimate.scale_sigma = sigma(assessment.scale_estimated, kScale, reported.scale);
  estimate.observability = assessment.observability;
}

void finish(const Assessment& assessment, const Agreement& agreement, bool steady, Estimate& estimate) {
  write_values(assessment, estimate);
  estimate.agreement = agreement.clear.isZero() ? 0.0 : agreement.share();
  estimate.status = steady ? Status::converged : Status::converging;
  for (const Code flaw : {Code::not_rigid, Code::too_little_motion, Code::poor_agreement, Code::systematic_errors,
                          Code::scale_unchecked, Code::pinned_value_wrong}) {
    if (has_flaw(flaw, assessment, agreement)) estimate.status = status_after(estimate.status, flaw);
  }
}

void describe_fit(const Residuals& table, const Assessment& assessment, Estimate& estimate) {
  table.describe(assessment, estimate);
  const Eigen::Vector2d step_sigma = table.step_sigma();
  estimate.residual_m = step_sigma[0];
  estimate.residual_deg = step_sigma[1] / kDegree;
}

}  // namespace fastcal
