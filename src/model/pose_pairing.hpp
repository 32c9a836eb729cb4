#pragma once

#include "fastcal/pose.hpp"

namespace fastcal {

/// Both sensors at one moment, each in its own world.
struct PosePairing {
  Pose T_world_reference;
  Pose T_world_sensor;
};

}  // namespace fastcal
