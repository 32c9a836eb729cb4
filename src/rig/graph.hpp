#pragma once

// One solve over all the mounts, clock offsets and units of a rig, and its wheels' faults.

#include <optional>
#include <vector>

#include "overlap/factor.hpp"

namespace fastcal::io {

/// What is known of a sensor beforehand.
struct RigNode {
  /// How far its unit of length may be from the metre, and its turns from the truth, from `kScale` on.
  Vector sigmas = Vector::Zero(kRelationSize);
  std::optional<Pose> guess{};  ///< In the root. Held directions stay here; with none, where the factors have them.
  std::vector<Vector6> held{};  ///< As its own fit names them. Those that stay held keep these axes.
  std::size_t precedence = 0;   ///< Of sensors that are tied only to each other, the lowest keeps its guess.
};

struct RigMember {
  /// T_root_sensor in metres, the offset, and the sensor's own unit and turns over the true ones.
  Relation state;
  Matrix covariance;  ///< Zero along what is held.
  std::vector<Vector6> held;
  std::optional<std::size_t> measured_from{};  ///< The sensor whose held height or position its own is relative to.
};

struct RigSolution {
  std::vector<std::optional<RigMember>> members;  ///< Empty for those that no factor ties to the root.
  double chi_squared = 0.0;
};

/// Factors of one source that share a sensor share its noise. The covariance is the wider of what follows if that is
/// all of their noise, and if it is none.
RigSolution solve_rig(const std::vector<RigNode>& nodes, const std::vector<Factor>& factors, std::size_t root);

}  // namespace fastcal::io
