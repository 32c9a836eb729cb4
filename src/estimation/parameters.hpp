#pragma once

#include "fastcal/options.hpp"
#include "geometry/rotation.hpp"
#include "state/archive.hpp"

namespace fastcal {

/// A step in the parameters: a six-vector, then the clock offset and the logarithm of the scale.
using Vector8 = Eigen::Matrix<double, 8, 1>;
using Matrix8 = Eigen::Matrix<double, 8, 8>;
inline constexpr int kTranslation = 0;
inline constexpr int kRotation = 3;
inline constexpr int kOffset = 6;
inline constexpr int kScale = 7;

/// outer · inner · outerᵀ
inline Matrix8 sandwich(const Matrix8& outer, const Matrix8& inner) {
  return outer.lazyProduct(inner).eval().lazyProduct(outer.transpose());
}

struct Parameters {
  Pose T_reference_sensor;
  double offset = 0.0;
  double scale = 1.0;

  [[nodiscard]] Parameters plus(const Vector8& step) const {
    return {moved(T_reference_sensor, step.head<6>()), offset + step[kOffset], scale * std::exp(step[kScale])};
  }
  [[nodiscard]] Vector8 minus(const Parameters& other) const {
    Vector8 step;
    step.head<6>() = difference(T_reference_sensor, other.T_reference_sensor);
    step[kOffset] = offset - other.offset;
    step[kScale] = std::log(scale / other.scale);
    return step;
  }
  void visit(Archive& archive) { archive(T_reference_sensor, offset, scale); }
};

/// What is asked about one sensor, apart from the data.
struct Problem {
  const Options* options = nullptr;
  Parameters anchor;          ///< Where directions stay that the data does not show.
  bool anchor_known = false;  ///< The anchor is a guess or an earlier estimate, not just zero.
  bool offset_free = true;
  bool scale_free = true;
  double metre = 1.0;  ///< In the reference's units.

  Problem(const Options& rig, const SensorOptions& sensor)
      : options(&rig),
        anchor{sensor.guess.value_or(Pose{}), sensor.time_offset.value_or(0.0), sensor.scale.value_or(1.0)},
        anchor_known(sensor.guess.has_value()),
        offset_free(rig.robust && !sensor.time_offset),
        scale_free(rig.robust && !sensor.scale) {}

  /// How far each parameter may plausibly lie from the anchor. Evidence weaker than this tells nothing new.
  [[nodiscard]] Vector8 prior_sigma() const {
    constexpr double kOffsetSigma = 0.1;
    Vector8 sigma;
    sigma << metre, metre, metre, 1.0, 1.0, 1.0, kOffsetSigma, 1.0;
    return sigma;
  }
};

}  // namespace fastcal
