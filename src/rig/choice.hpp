#pragma once

#include "read/bag/bag.hpp"

namespace fastcal::io {

struct RigChoice {
  std::vector<BagStream*> streams;    ///< The reference first. Empty when no stream has poses.
  std::vector<std::string> left_out;  ///< Each names a stream and says why.
};

/// Picks the reference, and one stream for each other sensor, from all that a bag holds. With `described_only`, only
/// sensors whose mounts are in `tree`.
RigChoice choose_rig(std::vector<BagStream>& streams, const RobotTree& tree, bool described_only);

}  // namespace fastcal::io
