#pragma once

// All that is known of a rig, as the nodes and factors of its graph.

#include "job/overlaps.hpp"
#include "job/pairs.hpp"

namespace fastcal::job {

/// Inputs are numbered as in the hub's star.
struct RigEvidence {
  std::vector<io::RigNode> nodes;
  std::vector<io::Factor> factors;
  io::RigSolution solution;  ///< About the hub.
  std::optional<std::size_t> wheels;
  bool has_ruler = false;  ///< A laser or a lidar is tied in by its motion, so that all lengths are in metres.
  std::vector<std::optional<Estimate>> links;  ///< The fit that placed each input, where that is not the hub's.
  std::vector<Status> statuses;                ///< Of each input, by whatever placed it.
  std::vector<std::optional<double>> floor_heights;
  std::vector<Ranger> rangers;
  std::vector<io::OverlapView> views;  ///< Of the overlaps that are among the factors.
};

RigEvidence gather_evidence(const Session& session, const Pairs& pairs, const io::Placement& placement,
                            const OverlapPlan& plan, Findings& findings);

}  // namespace fastcal::job
