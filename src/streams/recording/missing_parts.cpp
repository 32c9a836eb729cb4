#include "streams/recording/missing_parts.hpp"

#include "estimation/agreement.hpp"

namespace fastcal {
namespace {

template <typename Predicate>
bool always(const Prefix& prefix, const Predicate& predicate) {
  const std::vector<Observation>& all = prefix.observations();
  return std::all_of(all.begin(), all.end(),
                     [&](const Observation& one) { return predicate(one.values, all[0].values); });
}

bool turns(const Prefix& prefix) {
  if (is_inertial(prefix.input().kind)) return true;
  return prefix.input().kind != SensorKind::position &&
         !always(prefix, [](const Coordinates& now, const Coordinates& first) {
           return std::abs(now.tail<4>().dot(first.tail<4>())) > std::cos(0.5 * kClearTurnRad);
         });
}

}  // namespace

Findings find_missing_parts(std::vector<Prefix>& prefixes) {
  using Values = const Coordinates&;
  Findings findings;
  const bool rig_turns = std::any_of(prefixes.begin(), prefixes.end(), turns);
  for (Prefix& prefix : prefixes) {
    Input& input = prefix.input();
    const bool at_origin = always(prefix, [](Values now, Values /*first*/) { return now.head<3>().isZero(0.0); });
    if (input.kind == SensorKind::imu && at_origin) input.kind = SensorKind::gyro;
    if (input.kind != SensorKind::pose) continue;
    // Written with w first, the identity is read as a half turn. It is still one that never changes.
    const bool unturned = always(prefix, [](Values now, Values first) {
      return now.tail<4>() == first.tail<4>() && (std::abs(now[6]) == 1.0 || now[3] == 1.0);
    });
    const bool stands = always(prefix, [](Values now, Values first) { return now.head<3>() == first.head<3>(); });
    if (unturned && !stands && rig_turns) {
      input.kind = SensorKind::position;
      input.states_sigma = false;
      FindingsAbout{input.name, findings}(
          Code::kind_inferred, "its rotation is always the identity, so it is taken to measure positions alone");
    } else if (at_origin && !input.reading_pinned && turns(prefix)) {
      input.kind = SensorKind::orientation;
      FindingsAbout{input.name, findings}(Code::kind_inferred,
                                          "its position is always zero, so it is taken to measure orientations alone");
    }
    if (input.kind == SensorKind::position) {
      for (Observation& observation : prefix.edit()) observation.values[3] = 0.0;
    }
  }
  return findings;
}

}  // namespace fastcal
