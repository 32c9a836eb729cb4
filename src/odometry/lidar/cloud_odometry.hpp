#pragma once

#include "read/bag/bag.hpp"

namespace fastcal::io {

/// The samples of the first stream that has poses; none if there is none.
const Spool<Observation>& guide_among(const std::vector<BagStream>& streams);

/// Reads the bag again, and gives `stream`, which is a topic of point clouds, its poses. With the poses of
/// a `guide` on the same rig, only the informative clouds are registered.
void register_clouds(const std::string& path, BagStream& stream, const Spool<Observation>& guide,
                     const std::string& python, const BagProgress& progress);

}  // namespace fastcal::io
