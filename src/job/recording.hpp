#pragma once

// A bag's streams, with poses for those that hold raw frames.

#include <functional>
#include <optional>

#include "odometry/camera/stretches.hpp"
#include "odometry/odometry.hpp"
#include "rig/cameras.hpp"

namespace fastcal::io {

struct Recording {
  std::string path;
  BagContents bag;  ///< Without its streams.
  std::vector<SensorStream> streams;
};

/// How bags are to be read.
struct BagReading {
  std::function<void(const char* stage, double fraction)> progress{};
  std::string python{};  ///< The one that has KISS-ICP; empty for the default.
  Workers* workers = nullptr;
  /// All that the inputs' bag holds, if it has been read already. It is taken.
  Recording* recording = nullptr;
  CameraRules cameras{};

  [[nodiscard]] std::size_t threads() const { return workers != nullptr ? workers->threads() + 1 : 1; }
  [[nodiscard]] BagProgress stage(const char* name) const;
};

/// `recorded` runs from its first image to its last. Throws Error when there is no module for cameras.
std::unique_ptr<Odometry> odometry_for(const CameraModel& camera, const CameraRules& rules, const Interval& recorded,
                                       const Spool<Observation>& guide);

/// One pass, in which the scans are matched. Without selections it takes every stream. Clouds and images are only
/// looked at.
Recording read_recording(const std::string& path, const std::optional<std::vector<BagSelection>>& selections,
                         const BagReading& reading);

/// Reads the bag again, and gives these streams of clouds or images their poses, or else their problems. `guide` holds
/// another sensor's poses, or is null.
void register_frames(const std::string& path, const std::vector<SensorStream*>& streams, const SensorStream* guide,
                     const BagReading& reading);

}  // namespace fastcal::io
