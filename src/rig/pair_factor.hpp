#pragma once

// Between the fit of a pair and the graph of a rig.

#include "estimation/assessment.hpp"
#include "read/input_spec.hpp"
#include "rig/graph.hpp"

namespace fastcal::io {

/// The fit of two inputs' motion.
struct PairFit {
  std::size_t from;
  std::size_t to;
  Estimate estimate;
  std::optional<Assessment> assessment{};  ///< Without it, the scale stays as the fit left it.
};

Factor factor_of(const PairFit& fit, std::optional<std::size_t> wheels);

/// How far a sensor of this kind may err in its unit of length and in its turns, as in RigNode.
Vector own_sigmas(const InputReport& report, bool is_wheels, bool seems_metric);

/// Writes a member's pose, offset and their uncertainty into its estimate.
void write_member(const RigMember& member, const Options& options, Estimate& estimate);

}  // namespace fastcal::io
