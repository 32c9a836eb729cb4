#include "write/report/recorder.hpp"

#include <algorithm>

#include "write/phrases.hpp"

#include "write/result_text.hpp"

namespace fastcal::report {
namespace {

constexpr double kInfiniteEntropy = 1e6;  // The estimator scores a singular window with a huge finite number.

double finite_entropy(double entropy) { return entropy < kInfiniteEntropy ? entropy : NAN; }

template <std::size_t N>
void merge_each(std::array<Range, N>& ranges, const std::array<Range, N>& others) {
  for (std::size_t i = 0; i < N; ++i) ranges[i].merge(others[i]);
}

UpdateSummary summary_of(const Estimate& estimate) {
  UpdateSummary summary;
  const Orientation orientation{estimate.T_reference_sensor().rotation};
  for (int axis = 0; axis < 6; ++axis) {
    summary.observability[axis] = Range(is_trustworthy(estimate.status) ? estimate.observability[axis] : 0.0);
    if (knowledge_of(estimate, axis) == Knowledge::held) continue;
    summary.sigmas[axis] = Range(std::sqrt(std::max(estimate.covariance(axis, axis), 0.0)));
    if (axis < 3) {
      summary.values[axis] = Range(estimate.translation[axis]);
    } else {
      summary.rotations.axes[axis - 3] = {orientation, orientation};
    }
  }
  const auto add = [&](int parameter, double value, const std::optional<double>& sigma) {
    if (knowledge_of(estimate, parameter) == Knowledge::held) return;
    summary.values[parameter] = Range(value);
    summary.sigmas[parameter] = Range(sigma.value_or(NAN));
  };
  add(6, estimate.time_offset, estimate.time_offset_sigma);
  add(7, estimate.scale, estimate.scale_sigma);
  return summary;
}

}  // namespace

Knowledge knowledge_of(const Estimate& estimate, int parameter) {
  if (!is_trustworthy(estimate.status)) return Knowledge::held;
  if (parameter >= 6) {
    return (parameter == 6 ? estimate.time_offset_sigma : estimate.scale_sigma) ? Knowledge::estimated
                                                                                : Knowledge::held;
  }
  double share = 0.0;
  for (const Vector6& direction : estimate.held) share += direction[parameter] * direction[parameter];
  if (share > io::kHeldShare) return Knowledge::held;
  return share > io::kPartlyHeldShare ? Knowledge::partly_held : Knowledge::estimated;
}

void KeyframeSummary::merge(const KeyframeSummary& other) {
  residual_m.merge(other.residual_m);
  residual_deg.merge(other.residual_deg);
  window_entropy.merge(other.window_entropy);
  queue_entropy.merge(other.queue_entropy);
}

void UpdateSummary::merge(const UpdateSummary& other) {
  merge_each(values, other.values);
  rotations.merge(other.rotations);
  merge_each(sigmas, other.sigmas);
  merge_each(observability, other.observability);
}

std::optional<double> SensorRecord::x_of(const Change& change) const {
  // Where logs were joined, the clock shows a time more than once: the right one is just before the detection.
  const auto detection = std::find_if(detections.begin(), detections.end(),
                                      [&](const auto& entry) { return entry.first == change.detected_at; });
  return timeline.x_of(change.time, detection == detections.end() ? timeline.now() : detection->second);
}

void SensorRecord::thin(std::size_t most) {
  timeline.thin(most);
  trajectories.thin(most);
  keyframes.thin(most);
  updates.thin(most);
  segments.thin(most / 4);  // Each is a mark of its own, several pixels wide.
}

void Recorder::keyframe(std::size_t sensor, const KeyframeTrace& keyframe) {
  SensorRecord& record = records_.at(sensor);
  const bool runs_on = record.timeline.advance(keyframe.time);
  const double x = record.timeline.now();
  record.trajectories.add(x, keyframe, runs_on);
  const auto residual = [&](double value) { return keyframe.after_gap ? Range() : Range(value); };
  record.keyframes.add(x,
                       {residual(keyframe.residual_m), residual(keyframe.residual_deg),
                        Range(finite_entropy(keyframe.window_entropy)), Range(finite_entropy(keyframe.queue_entropy))});
  ++record.keyframe_count;
}

void Recorder::segment(std::size_t sensor, double begin, double end, double entropy) {
  SensorRecord& record = records_.at(sensor);
  const double now = record.timeline.now();
  const double end_x = record.timeline.x_of(end, now).value_or(now);
  record.segments.add(now, {record.timeline.x_of(begin, end_x).value_or(end_x), end_x, finite_entropy(entropy)});
  ++record.segment_count;
}

void Recorder::update(const Estimate& estimate) {
  for (SensorRecord& record : records_) {
    if (record.name != estimate.name) continue;
    const double now = record.timeline.now();
    record.updates.add(now, summary_of(estimate));
    if (estimate.changes.empty()) continue;
    const double detected_at = estimate.changes.back().detected_at;
    auto& detections = record.detections;
    if (detections.empty() || detections.back().first != detected_at) detections.emplace_back(detected_at, now);
    if (detections.size() > estimate.changes.size()) detections.pop_front();
  }
}

}  // namespace fastcal::report
