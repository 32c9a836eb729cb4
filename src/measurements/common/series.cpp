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

KeyframeSpacing series_spacing(const Options& options) {
  constexpr double kShare = 0.06;  // Of the keyframes of a pose pair: a centimetre, which is above jitter.
  constexpr double kInterval = 0.19;
  return {kShare * options.keyframe_translation_m, kShare * options.keyframe_rotation_rad, false, kInterval};
}

}  // namespace fastcal
