#pragma once

#include <optional>

#include "read/bag/bag.hpp"
#include "read/urdf.hpp"

namespace fastcal::job {

struct RobotDescription {
  std::optional<io::Urdf> urdf;  ///< The user's, or else a bag's.
  io::RobotTree tree;
  std::string tf_prefix;
};

/// Joins the bags' TF with `urdf`, or with the URDF that one of them holds.
RobotDescription describe_robot(std::optional<io::Urdf> urdf, const std::vector<const io::BagContents*>& bags,
                                const std::vector<std::string>& sensor_frames, Findings& findings);

}  // namespace fastcal::job
