#include "job/follow.hpp"

#include <chrono>
#include <thread>

#include "read/bag/growth.hpp"
#include "read/urdf.hpp"
#include "write/report/report.hpp"

namespace fastcal::job {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kLookEvery{100};
constexpr std::chrono::milliseconds kShortestRest{500};
constexpr std::chrono::seconds kLongestQuiet{60};  // A recorder of a few small topics fills a chunk in half of that.

/// Of all the inputs together. It points each at the name that its bag has now.
io::bag::Growth look_at(std::vector<io::InputSpec>& inputs) {
  io::bag::Growth all{"", 0, true};
  for (io::InputSpec& input : inputs) {
    const std::string path = input.location.substr(0, input.location.find(":/"));
    const io::bag::Growth own = io::bag::growth_of(path);
    input.location.replace(0, path.size(), own.path);
    all.bytes += own.bytes;
    all.is_closed = all.is_closed && own.is_closed;
  }
  return all;
}

void run_so_far(Request request, const FollowHooks& hooks) try {
  request.threads = 1;
  request.state = {};
  request.history = request.report = request.write_urdf = "";
  request.tolerance.reset();
  request.keeps_unusable = true;
  if (const std::optional<Outcome> outcome = run(request, {[&](const char*, double) { return !hooks.should_stop(); }}))
    hooks.on_result(outcome->result);
} catch (const Error& error) {
  hooks.on_waiting(error.what());
}

}  // namespace

Request follow(Request request, const FollowHooks& hooks) {
  if (request.inputs.empty()) throw Error("--follow needs the bag that is being recorded");
  request.tuning.online = true;
  // A mistake in the request is told now, and not after the drive.
  static_cast<void>(Settings(request.tuning));
  if (!request.urdf.empty()) static_cast<void>(io::Urdf(request.urdf));
  if (!request.report.empty()) report::check_destination(request.report);
  std::uintmax_t seen_bytes = 0;
  std::optional<std::uintmax_t> read_bytes;
  Clock::time_point grew = Clock::now();
  Clock::time_point rested = grew;
  for (; !hooks.should_stop(); std::this_thread::sleep_for(kLookEvery)) {
    const io::bag::Growth growth = look_at(request.inputs);
    const Clock::time_point now = Clock::now();
    const bool has_grown = std::exchange(seen_bytes, growth.bytes) != growth.bytes;
    if (has_grown) grew = now;
    if (growth.is_closed && !has_grown) break;
    if (now - grew > kLongestQuiet) {
      hooks.on_waiting("it has not grown for a minute, and is taken as finished");
      break;
    }
    if (growth.is_closed || now < rested || read_bytes == growth.bytes) continue;
    read_bytes = growth.bytes;
    run_so_far(request, hooks);
    rested = Clock::now() + std::max<Clock::duration>(Clock::now() - now, kShortestRest);
  }
  look_at(request.inputs);
  return request;
}

}  // namespace fastcal::job
