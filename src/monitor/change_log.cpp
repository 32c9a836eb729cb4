#include "monitor/change_log.hpp"

namespace fastcal {
namespace {

void visit_change(Archive& archive, Change& change) {
  std::string moved = change.moved.value_or("");
  archive(change.time, change.detected_at, change.translation_m, change.rotation_deg, moved);
  if (archive.reading() && !moved.empty()) change.moved = moved;
}

}  // namespace

void ChangeLog::reserve(std::vector<Change>& changes, std::size_t name_length) {
  changes.reserve(kCapacity);
  spare_names_.reserve(2 * kCapacity);
  spare_names_.resize(kCapacity);
  for (std::string& name : spare_names_) name.reserve(name_length);
  for (Change& change : changes) {
    if (change.moved) change.moved->reserve(name_length);
  }
  if (withdrawn_ && withdrawn_->moved) withdrawn_->moved->reserve(name_length);
}

void ChangeLog::add(std::vector<Change>& changes, double not_before, double time, double detected_at,
                    const Assessment& before, const Assessment& own) {
  if (withdrawn_) recycle(*withdrawn_);
  withdrawn_.reset();
  if (changes.size() == kCapacity) {
    recycle(changes.front());
    changes.erase(changes.begin());
  }
  changes.push_back({time, detected_at, 0.0, 0.0, std::nullopt});
  ++count_;
  not_before_ = not_before;
  T_reference_sensor_before_ = before.reported.T_reference_sensor;
  held_before_ = before.held;
  covariance_before_ = own.covariance.topLeftCorner<6, 6>();
  persistence_before_ = own.persistence;
}

void ChangeLog::recycle(Change& change) {
  if (change.moved) spare_names_.push_back(std::move(*change.moved));
}

void ChangeLog::measure(Estimate& estimate, const Problem& problem) {
  std::vector<Change>& changes = estimate.changes;
  if (held_before_.count == 6 || (changes.empty() && !withdrawn_)) return;  // Nothing is known of what came before.
  const Vector6 shift =
      held_before_.estimated_part(difference(estimate.T_reference_sensor(), T_reference_sensor_before_));
  Change& change = newest(changes);
  change.translation_m = shift.head<3>().norm();
  change.rotation_deg = shift.tail<3>().norm() / kDegree;
  // A rotation has usually shown as a sudden turn as well, and needs half as many sigmas. A translation has only the
  // two estimates to show for itself, and errors that persist count twice, as they do in the test for a change.
  Matrix6 doubt = 0.25 * covariance_before_;
  doubt.topLeftCorner<3, 3>() =
      (1.0 + persistence_before_) * (covariance_before_ + estimate.covariance).topLeftCorner<3, 3>();
  if (problem.counts_as_change(clear_halves(shift, doubt)) == !withdrawn_) return;
  if (withdrawn_) {
    changes.push_back(std::move(change));
    withdrawn_.reset();
  } else {
    withdrawn_ = std::move(change);
    changes.pop_back();
  }
}

void ChangeLog::name_mover(std::vector<Change>& changes, const std::string& name) {
  std::optional<std::string>& moved = newest(changes).moved;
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
  for (Change& change : changes) visit_change(archive, change);
  archive(count_, not_before_);
  if (archive.reading() ? archive.exhausted() : !withdrawn_) return;
  archive.require(changes.size() < kCapacity);
  visit_change(archive, withdrawn_ ? *withdrawn_ : withdrawn_.emplace());
}

void ChangeLog::visit_buffers(Archive& archive) {
  archive(T_reference_sensor_before_, held_before_.directions, covariance_before_, persistence_before_);
  archive.within(held_before_.count, 0, 6);
}

}  // namespace fastcal
