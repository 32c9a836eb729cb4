#include "measurements/inertial/inertial_pair.hpp"

#include "measurements/common/series_pair.hpp"
#include "measurements/inertial/model.hpp"

namespace fastcal {

Kind inertial_kind(SensorKind compared_by, Side body) {
  Layout layout;
  layout.add({"gyro bias", 3, 0.1, Lifetime::run});
  layout.add({"accelerometer bias", 3, 0.5, Lifetime::run});
  add_turn_faults(layout);
  for (const int block : {kTranslation, kScale, InertialModel::kAccelerometerBias})
    layout.at(block).pinned = compared_by != SensorKind::imu;
  layout.at(InertialModel::kGyroBias).pinned = compared_by == SensorKind::orientation;
  return series_kind<InertialModel>("inertial pair", layout, compared_by, body);
}

}  // namespace fastcal
