#pragma once

#include "job/job.hpp"
#include "write/fleet.hpp"

namespace fastcal::job {

/// Checks each of the request's inputs as a robot of its own, and puts the worst first. The request's report is the
/// fleet's page. Throws Error for what is wrong with the request itself, but not for any one robot.
io::Fleet check_fleet(const Request& request, const io::Tolerance& tolerance,
                      const std::function<void(double)>& on_progress);

/// Throws Error when the request could check no robot, or its page could not be written.
void check_fleet_request(const Request& request);

}  // namespace fastcal::job
