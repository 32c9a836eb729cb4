#include "monitor/change_log.hpp"

namespace fastcal {

void ChangeLog::reserve(std::vector<Change>& changes, std::size_t name_length) {
  changes.reserve(kCapacity);
  spare_names_.reserve(2 * kCapacity);
  spare_names_.resize(kCapacity);
  for (std::string& name : spare_names_) name.reserve(name_length);
  for (Change& change : changes) {
    if (change.moved) change.moved->reserve(name_length);
  }
}

void ChangeLog::add(std::vector<Change>& changes, double not_before, double time, double detected_at,
                    const Assessment& before) {
  if (changes.size() == kCapacity) {
    if (std::optional<std::string>& name = changes.front().moved) spare_names_.push_back(std::move(*name));
    changes.erase(changes.begin());
  }
  changes.push_back({time, detected_at, 0.0, 0.0, std::nullopt});
  ++count_;
  not_before_ = not_before;
  T_reference_sensor_before_ = before.reported.T_reference_sensor;
  held_before_ = before.held;
}

void ChangeLog::measure(std::vector<Change>& changes, const Pose& T_reference_sensor) const {
  if (changes.empty()) return;
  const Vector6 shift = held_before_.estimated_part(difference(T_reference_sensor, T_reference_sensor_before_));
  changes.back().translation_m = shift.head<3>().norm();
  changes.back().rotation_deg = shift.tail<3>().norm() / kDegree;
}

void ChangeLog::name_mover(std::vector<Change>& changes, const std::string& name) {
  std::optional<std::string>& moved = changes.back().moved;
  if (!moved && !spare_names_.empty()) {
    moved = std::move(spare_names_.back());
    spare_names_.pop_back();
  }
  moved = name;
}

void ChangeLog::visit(Archive& archive, std::vector<Change>& changes) {
  auto kept = static_cast<Index>(changes.size());
  archive.within(kept, 0, kCapacity);
  changes.resize(static_cast<std::size_t>(kept));
  for (Change& change : changes) {
    std::string moved = change.moved.value_or("");
    archive(change.time, change.detected_at, change.translation_m, change.rotation_deg, moved);
    if (archive.reading() && !moved.empty()) change.moved = moved;
  }
  archive(count_, not_before_);
}

void ChangeLog::visit_buffers(Archive& archive) {
  archive(T_reference_sensor_before_, held_before_.directions);
  archive.within(held_before_.count, 0, 6);
}

}  // namespace fastcal
