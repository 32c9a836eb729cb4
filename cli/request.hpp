#pragma once

// From arguments as typed to a job's request, and from its result to an exit status.

#include <string>
#include <string_view>

#include "commands.hpp"
#include "job/job.hpp"

namespace fastcal::cli {

/// Throws an Error that names `flag` unless the text is a finite number.
double number_argument(std::string_view flag, std::string_view text);

job::Tuning tuning_from(const Arguments& arguments);
job::StateFile state_from(const Arguments& arguments);
job::Request request_from(const Arguments& arguments);

/// Runs the job under a progress bar and reports its warnings. A signal to stop saves the state, then takes its course.
job::Outcome run_job(const job::Request& request);

/// Success only when there are estimates and each may be used.
ExitStatus exit_status(const Result& result);

}  // namespace fastcal::cli
