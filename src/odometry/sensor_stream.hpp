#pragma once

#include <memory>

#include <optional>
#include "read/bag/bag.hpp"
#include "read/input_spec.hpp"

namespace fastcal::io {

/// A bag's stream, with what an odometry made of it if it holds raw frames.
struct SensorStream : BagStream {
  SensorTracks tracks{};                   ///< Empty until its clouds are registered.
  std::string problem{};                   ///< Why they could not be.
  std::optional<Derivation> derivation{};  ///< Empty until it has been judged.
  double returns_per_scan = 0.0;
  double breadth = 0.0;  ///< Of its first cloud.
  bool is_flat = false;  ///< Its clouds lie in one plane, as those do that were made from a scan.

  [[nodiscard]] bool needs_registering() const { return origin == Origin::clouds && tracks.empty() && problem.empty(); }
};

}  // namespace fastcal::io
