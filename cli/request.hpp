#pragma once

// From arguments as typed to a job's request.

#include "commands.hpp"
#include "job/job.hpp"

namespace fastcal::cli {

job::Tuning tuning_from(const Arguments& arguments);
job::StateFile state_from(const Arguments& arguments);
job::Request request_from(const Arguments& arguments);

}  // namespace fastcal::cli
