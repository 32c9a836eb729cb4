#include "online/rig.hpp"

namespace fastcal {
namespace {

constexpr double kSameMomentS = 10.0;  // How far two sensors may differ on when one knock happened.

}  // namespace

std::bitset<kMaxSensors> Rig::attribute_change(Driver& changed) {
  const double time = changed.publisher().change_log().time(changed.estimate().changes);
  const Pose T_new_old = changed.publisher().change_log().T_new_old(changed.estimate().T_reference_sensor());
  std::bitset<kMaxSensors> also_shifted;
  bool blamed_before = false;
  std::size_t unmoved = 0;
  for (std::size_t index = 0; index < drivers_.size(); ++index) {
    Driver& other = *drivers_[index];
    if (&other == &changed) continue;
    const std::vector<Change>& changes = other.estimate().changes;
    if (!changes.empty() && changes.back().time > changed.publisher().change_log().not_before() - kSameMomentS &&
        other.publisher().change_log().not_before() < time + kSameMomentS) {
      blamed_before = blamed_before || changes.back().moved == name(0);
      continue;  // It has started afresh since, so its recent motion says nothing.
    }
    const double support = 2.0 * other.support_for(T_new_old, time);
    also_shifted[index] = support > kClearSigmas * kClearSigmas;
    unmoved += support < -kClearSigmas * kClearSigmas ? 1 : 0;
  }

  const bool reference_moved = (blamed_before || also_shifted.any()) && unmoved == 0;
  if (reference_moved || unmoved > 0)
    changed.publisher().name_mover(reference_moved ? name(0) : changed.estimate().name);
  if (!reference_moved) also_shifted.reset();
  for (std::size_t index = 0; index < drivers_.size(); ++index) {
    if (!also_shifted[index]) continue;
    drivers_[index]->accept_change(T_new_old, time);
    drivers_[index]->publisher().name_mover(name(0));
  }
  return also_shifted;
}

}  // namespace fastcal
