#pragma once

#include <vector>

#include "model/parameters.hpp"
#include "model/pose_pairing.hpp"

namespace fastcal {

/// The sensor's world in the reference's, as one pairing shows it.
inline Pose world_of(const PosePairing& pairing, const Parameters& parameters) {
  const Pose T_world_sensor(parameters.scale * pairing.T_world_sensor.translation, pairing.T_world_sensor.rotation);
  return pairing.T_world_reference * parameters.T_reference_sensor * T_world_sensor.inverse();
}

/// The same, as most of them show it. Empty when they disagree by more than a detector's noise, as odometries soon do.
std::optional<Pose> fixed_world(const std::vector<PosePairing>& pairings, const Parameters& parameters, double metre);

}  // namespace fastcal
