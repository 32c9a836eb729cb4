#include "batch/recorder.hpp"

#include <numeric>
#include <utility>

namespace fastcal {
namespace {

constexpr std::size_t kPartSamples = 65536;  // Most of an hour at 20 Hz, in 6 MB.

}  // namespace

RigRecorder::RigRecorder(Rig& rig, ForEach for_each) : rig_(rig), for_each_(std::move(for_each)) {
  for (std::size_t sensor = 1; sensor < rig.size(); ++sensor) {
    refinements_.emplace_back(rig.driver(sensor));
    if (rig.driver(sensor).measurements().record()) continue;
    if (stream_readers_.empty()) rig.stream(0).record(kPartSamples);
    rig.stream(sensor).record(kPartSamples);
    stream_readers_.push_back(sensor);
  }
}

void RigRecorder::add_parts(const std::vector<std::size_t>& sensors) {
  const auto add_part = [&](std::size_t index) { refinements_[sensors[index] - 1].add_part(); };
  if (for_each_) return for_each_(sensors.size(), add_part);
  for (std::size_t index = 0; index < sensors.size(); ++index) add_part(index);
}

void RigRecorder::look() {
  bool streams_full = false;
  for (std::size_t sensor = 0; sensor < rig_.size(); ++sensor) {
    streams_full = streams_full || rig_.stream(sensor).recorded_samples() + 2 * kSamplesBetweenLooks > kPartSamples;
    while (sensor > 0 && rig_.driver(sensor).measurements().recording_is_full()) {
      refinements_[sensor - 1].add_part();
      rig_.driver(sensor).measurements().release_recording();
    }
  }
  if (!streams_full) return;
  add_parts(stream_readers_);
  for (std::size_t sensor = 0; sensor < rig_.size(); ++sensor) rig_.stream(sensor).release_recorded();
}

void RigRecorder::close() {
  look();
  std::vector<std::size_t> sensors(refinements_.size());
  std::iota(sensors.begin(), sensors.end(), 1);
  add_parts(sensors);
}

Outcome RigRecorder::refine(std::size_t sensor, std::vector<std::string>& warnings) {
  return refinements_[sensor - 1].finish(warnings);
}

}  // namespace fastcal
