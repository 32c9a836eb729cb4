// Calibrator::restore either refuses a state and changes nothing, or gives a calibrator that can go on.
//
// Random bytes never get past the checksum, so the input is also read as edits to a real state, which is then sealed
// again. That keeps the seeds valid when the layout of the state changes.

#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "fastcal/calibrator.hpp"
#include "geometry/rotation.hpp"
#include "state/envelope.hpp"

namespace {

using namespace fastcal;

constexpr std::size_t kWord = 8;
constexpr std::size_t kPlaceBytes = 3;
constexpr std::size_t kEditBytes = kPlaceBytes + kWord;  // Where a word starts, and its new bytes.
constexpr int kPosesBeforeSaving = 200;
constexpr int kPosesAfterRestoring = 12;  // Enough to fill a window.

void require(bool condition) {
  if (!condition) std::abort();
}

/// Small, so that edits reach every part of the state.
Calibrator blank() {
  Options options;
  options.reference = "odometer";
  options.window_size = 4;
  options.queue_size = 2;
  Calibrator calibrator(options);
  calibrator.add_sensor("camera_1");
  return calibrator;
}

void drive(Calibrator& calibrator, int first, int count) {
  const Pose T_reference_sensor({0.3, -0.1, 0.2}, exp_rotation({0.2, 0.5, -1.0}));
  for (int step = first; step < first + count; ++step) {
    const double t = 0.1 * step;
    const Pose T_world_reference({2.0 * t, std::sin(t), std::cos(2.0 * t)},
                                 exp_rotation({std::sin(1.3 * t), std::cos(0.9 * t), std::sin(1.7 * t)}));
    const Stamp stamp_ns = step * Stamp{100'000'000};
    calibrator.add_pose(Calibrator::reference(), stamp_ns, T_world_reference);
    calibrator.add_pose(SensorId{1}, stamp_ns, T_world_reference * T_reference_sensor);
  }
}

std::string edited(std::string_view edits) {
  static const std::string real_state = [] {
    Calibrator calibrator = blank();
    drive(calibrator, 0, kPosesBeforeSaving);
    return calibrator.save();
  }();
  std::string payload(open_state(real_state));
  for (; edits.size() >= kEditBytes; edits.remove_prefix(kEditBytes)) {
    std::size_t place = 0;
    for (const char byte : edits.substr(0, kPlaceBytes)) place = 256U * place + static_cast<unsigned char>(byte);
    payload.replace(place % (payload.size() - kWord), kWord, edits.substr(kPlaceBytes, kWord));
  }
  return seal_state(payload);
}

bool restores(Calibrator& calibrator, std::string_view state) {
  try {
    calibrator.restore(state);
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const std::string blank_state = blank().save();
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  Calibrator calibrator = blank();
  if (restores(calibrator, input) || restores(calibrator, seal_state(input)) || restores(calibrator, edited(input))) {
    drive(calibrator, kPosesBeforeSaving, kPosesAfterRestoring);
    require(calibrator.result().sensors.size() == 1);
  } else {
    require(size >= kEditBytes);  // The real state, unedited, must restore.
    require(calibrator.save() == blank_state);
  }
  return 0;
}
