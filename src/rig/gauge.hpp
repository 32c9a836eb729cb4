#pragma once

// Which directions of a rig's mounts no factor shows.

#include "rig/graph.hpp"

namespace fastcal::io {

struct Gauge {
  std::vector<Vector6> pinned;  ///< The solve keeps these at the guess. They are as few as will do.
  std::vector<Vector6> held;    ///< These too, and those that are known only relative to another sensor's pinned ones.
  /// A flat floor hides every height alike, and a straight road every position. What is relative to this sensor's
  /// counts as known.
  std::optional<std::size_t> measured_from{};
};

/// It goes by the factors' directions, and not their weights: two sensors hold slightly different heights, and precise
/// factors would make a measurement of that difference. `R_root_node` is empty for a node that is not tied to the root.
std::vector<Gauge> find_gauges(const std::vector<RigNode>& nodes,
                               const std::vector<std::optional<Quaternion>>& R_root_node,
                               const std::vector<Factor>& factors, std::size_t root);

}  // namespace fastcal::io
