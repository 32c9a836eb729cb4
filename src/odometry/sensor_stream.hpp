#pragma once

#include <memory>
#include <optional>

#include "read/bag/bag.hpp"
#include "read/input_spec.hpp"

namespace fastcal::io {

/// A bag's stream, with what an odometry made of it if it holds raw frames.
struct SensorStream : BagStream {
  SensorTracks tracks{};                   ///< Empty until its clouds or images are registered.
  std::string problem{};                   ///< Why they could not be.
  std::optional<Derivation> derivation{};  ///< Empty until it has been judged.
  double returns_per_scan = 0.0;
  double breadth = 0.0;  ///< Of its first cloud.
  bool is_flat = false;  ///< Its clouds lie in one plane, as those do that were made from a scan.

  std::optional<CameraModel> camera{};  ///< Of images.
  std::string partner_of{};             ///< The topic of the camera that its images give depths to.

  /// Its odometry is costly, and runs only once it is chosen.
  [[nodiscard]] bool is_deferred() const { return origin == Origin::clouds || origin == Origin::images; }
  [[nodiscard]] bool needs_registering() const { return is_deferred() && tracks.empty() && problem.empty(); }
  [[nodiscard]] bool is_monocular() const { return camera && camera->kind == CameraModel::Kind::monocular; }
};

}  // namespace fastcal::io
