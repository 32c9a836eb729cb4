#include "measurements/common/series.hpp"

namespace fastcal {

Parameters BodyView::convert(const Parameters& parameters) const {
  if (!inverted_) return parameters;
  return {parameters.T_reference_sensor.inverse(), -parameters.offset, 1.0 / parameters.scale, parameters.further};
}

// t′ = −Rᵀ t, so δt′ = −Rᵀ (δt + t × δr), and δr′ = −Rᵀ δr.
void BodyView::to_rig(NormalEquations& equations, const Parameters& parameters) const {
  if (!inverted_) return;
  const Matrix3 back = -parameters.T_reference_sensor.rotation.toRotationMatrix().transpose();
  const Vector3& t = parameters.T_reference_sensor.translation;
  Matrix step = Matrix::Identity(equations.size(), equations.size());
  step.block<3, 3>(kTranslation, kTranslation) = back;
  step.block<3, 3>(kTranslation, kRotation) = back * skew(t);
  step.block<3, 3>(kRotation, kRotation) = back;
  step(kOffset, kOffset) = step(kScale, kScale) = -1.0;
  const Matrix transposed = step.transpose();
  equations.information = sandwich(transposed, equations.information);
  equations.noise = sandwich(transposed, equations.noise);
  equations.gradient = product(transposed, equations.gradient);
}

void Actions::add_information(const std::array<Matrix3, 3>& moments, Matrix& information) const {
  for (std::size_t i = 0; i < count; ++i) {
    Matrix3 weighted;
    for (int axis = 0; axis < 3; ++axis) weighted.row(axis) = list[i].generator.row(axis) * moments[axis];
    for (std::size_t j = 0; j < count; ++j)
      information(list[i].parameter, list[j].parameter) += weighted.cwiseProduct(list[j].generator).sum();
  }
}

void add_turn_faults(Layout& layout) {
  layout.add({"log turn scale", 1, 0.3, Lifetime::rig, 0.2});
  layout.add({"veer", 1, 0.03, Lifetime::rig});
}

std::optional<OdometryFaults> turn_faults_of(const Assessment& assessment, int first, BodyView view) {
  if (assessment.held.count == 6) return std::nullopt;
  const Eigen::Vector2d values = assessment.reported.block<2>(first);
  const Eigen::Vector2d sigma = assessment.covariance.diagonal().segment<2>(first).cwiseMax(0.0).cwiseSqrt();
  const double turn_scale = std::exp(values[0]);
  return OdometryFaults{false, !view.inverted(), turn_scale, values[1], 0.0, turn_scale * sigma[0], sigma[1]};
}

KeyframeSpacing series_spacing(const Options& options) {
  constexpr double kShare = 0.06;  // Of the keyframes of a pose pair: a centimetre, which is above jitter.
  constexpr double kInterval = 0.19;
  return {kShare * options.keyframe_translation_m, kShare * options.keyframe_rotation_rad, false, kInterval};
}

}  // namespace fastcal
