#pragma once

#include <bitset>

#include "fastcal/calibrator.hpp"
#include "online/driver.hpp"

namespace fastcal {

/// Names the sensor that moved in the newest change of `changed`, if the others can tell. If it was the reference,
/// every sensor's calibration shifted by the same transform at the same time, and those that show it take the change
/// too. Returns which of `drivers` did.
std::bitset<kMaxSensors> attribute_change(Driver& changed, const std::vector<std::unique_ptr<Driver>>& drivers,
                                          const std::string& reference);

}  // namespace fastcal
