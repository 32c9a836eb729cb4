#include "job/fleet.hpp"

#include "job/overwrites.hpp"
#include "job/threads.hpp"
#include "read/urdf.hpp"
#include "write/report/report.hpp"

namespace fastcal::job {
namespace {

io::FleetRobot check_robot(Request request, const io::InputSpec& bag) {
  io::FleetRobot robot{bag.name.empty() ? bag.location : bag.name};
  request.inputs = {{"", bag.location, "", ""}};
  request.report.clear();
  try {
    Outcome outcome = run(request).value_or(Outcome{});
    robot.result = std::move(outcome.result);
    robot.checks = std::move(outcome.checks);
    robot.frames = std::move(outcome.frames);
  } catch (const std::exception& error) {
    robot.error = error.what();
  }
  return robot;
}

}  // namespace

void check_fleet_request(const Request& request) {
  if (request.inputs.empty()) throw Error("a fleet needs a bag for each robot");
  static_cast<void>(Settings(request.tuning).camera_rules({}));
  if (!request.urdf.empty()) static_cast<void>(io::Urdf(request.urdf));
  if (request.report.empty()) return;
  std::vector<std::string> files{request.tuning.config, request.urdf};
  for (const io::InputSpec& bag : request.inputs) files.push_back(bag.location);
  refuse_to_overwrite({request.report}, files);
  report::check_destination(request.report);
}

io::Fleet check_fleet(const Request& request, const io::Tolerance& tolerance,
                      const std::function<void(double)>& on_progress) {
  check_fleet_request(request);
  const std::size_t threads = request.threads > 0 ? request.threads : available_cores();
  const std::size_t count = request.inputs.size();
  Request each = request;
  each.tolerance = tolerance;
  each.threads = std::max<std::size_t>(threads / count, 1);
  io::Fleet fleet{std::vector<io::FleetRobot>(count), tolerance};
  Helpers helpers(threads > 1 ? threads : 0);
  for (std::size_t i = 0; i < count; ++i) {
    on_progress(static_cast<double>(i) / static_cast<double>(count));
    helpers.start([&, i] { fleet.robots[i] = check_robot(each, request.inputs[i]); });
  }
  helpers.wait();

  fleet.settle();
  if (!request.report.empty()) report::write(request.report, report::to_html(fleet));
  return fleet;
}

}  // namespace fastcal::job
