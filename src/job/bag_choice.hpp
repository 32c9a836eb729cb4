#pragma once

#include "job/opening.hpp"

namespace fastcal::job {

/// The inputs for bags that came with no topics, which are read into `bags.recording`. Empty when a check finds the
/// robot's only sensor dead. Throws Error for any other lack of sensors.
std::vector<io::InputSpec> choose_from_bags(const std::vector<std::string>& paths, const Request& request,
                                            const io::BagReading& bags, OpenRig& rig);

}  // namespace fastcal::job
