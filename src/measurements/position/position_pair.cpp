#include "measurements/common/series_pair.hpp"
#include "measurements/kinds.hpp"
#include "measurements/position/model.hpp"

namespace fastcal {

Kind position_kind(Side body) {
  Layout layout;
  layout.at(kRotation).pinned = true;
  add_turn_faults(layout);
  return series_kind<PositionModel>("position pair", layout, SensorKind::position, body);
}

}  // namespace fastcal
