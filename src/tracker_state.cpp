// A tracker's part of the saved state.

#include "tracker.hpp"

namespace fastcal {

void Tracker::visit(Archive& archive) {
  // The options that the state was made under, to notice those that the user has changed since.
  const Problem asked(*options_, sensor_options_);
  Parameters saved = asked.anchor;
  saved.visit(archive);

  problem_.anchor.visit(archive);
  archive(problem_.anchor_known, problem_.metre);
  archive.require(problem_.metre >= 1.0);
  pairing_.visit(archive);
  recent_.visit(archive);
  memory_.visit(archive);
  alarm_.visit(archive);
  offset_drift_.visit(archive);
  scale_drift_.visit(archive);
  change_log_.visit(archive, estimate_.changes);
  model_.parameters.visit(archive);
  model_.noise.visit(archive);
  assessment_.visit(archive);
  agreement_.visit(archive);
  for (Index* row : {&origin_, &reviewed_}) archive.within(*row, 0, recent_.end());
  archive(next_refit_, wary_until_, measured_until_, windows_, steady_solves_, established_, speed_);
  auto status = static_cast<Index>(estimate_.status);
  archive.within(status, 0, static_cast<Index>(Status::inconsistent));
  archive(estimate_.time, estimate_.residual_m, estimate_.residual_deg, estimate_.agreement);
  if (!archive.reading()) return;

  estimate_.status = static_cast<Status>(status);
  assessment_.write(estimate_);
  pairing_.set_spacing(spacing_of(*options_, problem_.metre));
  adopt_options(asked, saved);
}

/// A new guess moves the held directions, and a newly pinned value replaces the estimate of it.
void Tracker::adopt_options(const Problem& asked, const Parameters& saved) {
  const Parameters& wanted = asked.anchor;
  if (asked.anchor_known && !difference(wanted.T_reference_sensor, saved.T_reference_sensor).isZero()) {
    problem_.anchor.T_reference_sensor = wanted.T_reference_sensor;
    problem_.anchor_known = true;
    assessment_.move_held_to(wanted.T_reference_sensor);
    assessment_.write(estimate_);
  }
  Vector8 step = wanted.minus(model_.parameters);
  step.head<6>().setZero();
  if (problem_.offset_free) step[kOffset] = 0.0;
  if (problem_.scale_free) step[kScale] = 0.0;
  if (step.isZero(0.0)) return;
  restate(step[kOffset], std::exp(step[kScale]));
  if (!problem_.offset_free) pairing_.step_offset(problem_.anchor.offset = model_.parameters.offset = wanted.offset);
  if (!problem_.scale_free) problem_.anchor.scale = model_.parameters.scale = wanted.scale;
}

}  // namespace fastcal
