#pragma once

// From arguments as typed to a job's request.

#include "commands.hpp"
#include "job/job.hpp"

namespace fastcal::cli {

job::Tuning tuning_from(const Arguments& arguments);
job::StateFile state_from(const Arguments& arguments);
job::Request request_from(const Arguments& arguments);

io::Tolerance tolerance_from(const Arguments& arguments);
/// The standard deviations that --follow waits for.
io::Tolerance precision_from(const Arguments& arguments);

}  // namespace fastcal::cli
