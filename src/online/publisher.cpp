#include "online/publisher.hpp"

#include "model/result_fields.hpp"

namespace fastcal {
namespace {

constexpr Index kMeasuredRows = 600;  // For this long after a change, its size follows the improving estimate.

template <typename Fields>
void visit_optional(Archive& archive, std::string_view tag, std::optional<Fields>& fields) {
  if (!archive.reading() && !fields) return;
  archive.block(tag, [&](Archive& block) {
    Fields& present = fields ? *fields : fields.emplace();
    for_each_field(present, [&](const char* /*name*/, auto member) { block(present.*member); });
  });
}

}  // namespace

Publisher::Publisher(const std::string& name, SensorKind kind, const Problem& problem)
    : problem_(problem), assessment_(problem.anchor) {
  estimate_.name = name;
  estimate_.kind = kind;
  estimate_.held.reserve(6);
  write_values(assessment_, estimate_);
}

void Publisher::publish(const Assessment& assessment, const Agreement& agreement, const Residuals& recent, bool stays) {
  const Options& options = *problem_.options;
  Vector6 step = difference(assessment.reported.T_reference_sensor, assessment_.reported.T_reference_sensor);
  step.head<3>() /= problem_.metre();
  stays = stays && steady_solves_ >= options.same_count && assessment.held.count == assessment_.held.count;
  const bool steady = assessment.held.count < 6 && agreement.rigid() && (stays || step.norm() < options.min_update);
  steady_solves_ = steady ? steady_solves_ + 1 : 0;

  assessment_ = assessment;
  finish(assessment_, agreement, steady_solves_ >= options.same_count, estimate_);
  describe_fit(recent, assessment_, estimate_);
  if (recent.end() < measured_until_) change_log_.measure(estimate_, problem_);
  if (recent.end() > 0) estimate_.time = recent.time(recent.end() - 1);
}

void Publisher::add_change(const Residuals& recent, Index onset, const Assessment& before) {
  change_log_.add(estimate_.changes, recent.time(std::max(onset - 1, recent.begin())), recent.time(onset),
                  recent.time(recent.end() - 1), assessment_, before);
  measured_until_ = recent.end() + kMeasuredRows;
}

void Publisher::unsettle() {
  steady_solves_ = 0;
  if (estimate_.status == Status::converged) estimate_.status = Status::converging;
}

void Publisher::move_held_to(const Pose& T_reference_sensor) {
  Pose& reported = assessment_.reported.T_reference_sensor;
  reported = assessment_.held.moved_to(T_reference_sensor, reported);
  write_values(assessment_, estimate_);
}

void Publisher::visit(Archive& archive, const SavedLayout& saved) {
  archive.block("assessment", [&](Archive& block) { assessment_.visit(block, saved); });
  archive.block("changes", [&](Archive& block) { change_log_.visit(block, estimate_.changes); });
  archive.block("status", [&](Archive& block) {
    auto status = static_cast<Index>(estimate_.status);
    block.within(status, 0, static_cast<Index>(Status::inconsistent));
    estimate_.status = static_cast<Status>(status);
    block(estimate_.time, estimate_.residual_m, estimate_.residual_deg, estimate_.agreement, steady_solves_);
  });
  visit_optional(archive, "odometry", estimate_.odometry);
  visit_optional(archive, "gyro bias", estimate_.gyro_bias);
  visit_optional(archive, "accelerometer bias", estimate_.accelerometer_bias);
  if (archive.reading()) write_values(assessment_, estimate_);
}

void Publisher::visit_buffers(Archive& archive) {
  change_log_.visit_buffers(archive);
  archive(measured_until_);
}

}  // namespace fastcal
