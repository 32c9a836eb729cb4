#include "measurements/common/series_pair.hpp"
#include "measurements/inertial/model.hpp"
#include "measurements/kinds.hpp"

namespace fastcal {

Kind inertial_kind(SensorKind compared_by, Side body) {
  Layout layout;
  const bool turns = compared_by != SensorKind::orientation;
  const bool feels = compared_by == SensorKind::imu;
  // A consumer IMU's. If each axis leans by 0.5° towards another, the symmetric part of that is 0.3°, and the rest
  // turns that half by as much.
  constexpr double kScaleSigma = 0.02;
  constexpr double kSkewSigma = 0.3 * kDegree;
  const auto add = [&](std::string_view name, double sigma, Lifetime lifetime, bool free, double hidden_turn = 0.0) {
    Block& block = layout.at(layout.add({name, 3, sigma, lifetime}));
    block.pinned = !free, block.has_known_prior = lifetime == Lifetime::rig, block.hidden_turn_share = hidden_turn;
  };
  add_turn_faults(layout);
  add("gyro bias", 0.1, Lifetime::run, turns);
  add("gyro scales", kScaleSigma, Lifetime::rig, turns);
  add("gyro skews", kSkewSigma, Lifetime::rig, turns, feels ? 0.25 : 2.0);  // Three tell their size poorly.
  add("misalignment", std::sqrt(2.0) * kSkewSigma, Lifetime::rig, feels);
  add("accelerometer bias", 0.5, Lifetime::run, feels);
  add("accelerometer scales", kScaleSigma, Lifetime::rig, feels);
  add("accelerometer skews", kSkewSigma, Lifetime::rig, feels, 0.25);
  layout.at(kTranslation).pinned = layout.at(kScale).pinned = !feels;
  return series_kind<InertialModel>("inertial pair", layout, compared_by, body);
}

}  // namespace fastcal
