#include "batch/recorder.hpp"

namespace fastcal {
namespace {

constexpr std::size_t kPartSamples = 65536;  // Most of an hour at 20 Hz, in 6 MB.

}  // namespace

RigRecorder::RigRecorder(Rig& rig, Workers& workers) : rig_(rig), workers_(workers) {
  for (std::size_t sensor = 1; sensor < rig.size(); ++sensor) {
    refinements_.emplace_back(rig.driver(sensor));
    if (rig.driver(sensor).measurements().record()) continue;
    if (stream_readers_.empty()) rig.stream(0).record(kSamplesBetweenLooks);
    rig.stream(sensor).record(kSamplesBetweenLooks);
    stream_readers_.push_back(sensor);
  }
}

void RigRecorder::look() {
  bool streams_full = false;
  for (std::size_t sensor = 0; sensor < rig_.size(); ++sensor) {
    streams_full = streams_full || rig_.stream(sensor).recorded_samples() + 2 * kSamplesBetweenLooks > kPartSamples;
    while (sensor > 0 && rig_.driver(sensor).measurements().recording_is_full())
      refinements_[sensor - 1].add_part(workers_);
  }
  if (!streams_full) return;
  for (const std::size_t sensor : stream_readers_) refinements_[sensor - 1].add_part(workers_);
  for (std::size_t sensor = 0; sensor < rig_.size(); ++sensor) rig_.stream(sensor).release_recorded();
}

void RigRecorder::close() {
  look();
  Workers this_thread;  // It has nothing else left to do.
  for (Refinement& refinement : refinements_)
    refinement.add_part(&refinement == &refinements_.back() ? this_thread : workers_);
  workers_.wait();
}

Outcome RigRecorder::refine(std::size_t sensor, Findings& findings) {
  return refinements_[sensor - 1].finish(findings);
}

}  // namespace fastcal
