#pragma once

// Chains through a tree of frames, whose edges are tracks.

#include <string>
#include <vector>

#include "fastcal/pose.hpp"
#include "model/observation.hpp"
#include "read/bag/track.hpp"

namespace fastcal::io::bag {

/// An edge, taken from parent to child or against that direction.
struct Link {
  const Tracks::value_type* edge;
  bool reversed;

  [[nodiscard]] const std::string& from() const { return reversed ? edge->first.second : edge->first.first; }
  [[nodiscard]] const std::string& to() const { return reversed ? edge->first.first : edge->first.second; }
};

/// The links from one frame to another, so that their product is T_first_last.
using Chain = std::vector<Link>;

/// The frames that were meant. In PARENT.CHILD either name may hold dots, so if these two are not in the tree, the
/// other places to split are tried.
FramePair resolve_frames(const Tracks& tree, const FramePair& asked);

/// The shortest chain between two frames, leaving out the edge `without`; empty if there is none.
Chain find_chain(const Tracks& tree, const FramePair& frames, const Tracks::value_type* without = nullptr);

/// T_parent_child over time. Throws Error, naming the frames that there are, if no chain joins the two.
Spool<Observation> chain_poses(const Tracks& tree, const FramePair& frames, std::vector<std::string>& warnings);

/// Where the last moving edge of that chain ends.
std::string carrier_of(const Tracks& tree, const FramePair& frames);

/// The samples, unchanged.
Spool<Observation> track_poses(const Track& track);

/// The edges as they are typed, those that move first.
std::string list_edges(const Tracks& tree);

}  // namespace fastcal::io::bag
