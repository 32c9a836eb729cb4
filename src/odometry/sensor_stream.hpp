#pragma once

#include <memory>

#include <optional>
#include "read/bag/bag.hpp"
#include "read/input_spec.hpp"

namespace fastcal::io {

/// A bag's stream, with what an odometry made of it if it holds raw frames.
struct SensorStream : BagStream {
  std::shared_ptr<const std::vector<CloudPoints>> keyframes{};  ///< Null until its clouds are registered.
  std::optional<Derivation> derivation{};                       ///< Empty until it has been judged.
  double returns_per_scan = 0.0;
  bool is_flat = false;  ///< Its clouds lie in one plane, as those do that were made from a scan.

  [[nodiscard]] bool needs_registering() const { return origin == Origin::clouds && !keyframes; }
};

}  // namespace fastcal::io
