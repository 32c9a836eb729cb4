#pragma once

#include "job/job.hpp"

namespace fastcal::job {

struct FollowHooks {
  std::function<void(const Result& so_far)> on_result;
  std::function<void(const std::string& why)> on_waiting;  ///< The recording gives no result yet, or has gone quiet.
  std::function<bool()> should_stop;
};

/// Runs the online estimator over a bag again and again while it is recorded, on at most half of one core. When the bag
/// is closed, stops growing or `should_stop`, it returns the request for the last run, which writes the files.
Request follow(Request request, const FollowHooks& hooks);

}  // namespace fastcal::job
