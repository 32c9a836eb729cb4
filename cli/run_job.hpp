#pragma once

#include "job/job.hpp"

namespace fastcal::cli {

/// Runs the job under a progress bar and reports its warnings. A signal to stop saves the state, then takes its course.
job::Outcome run_job(const job::Request& request);

}  // namespace fastcal::cli
