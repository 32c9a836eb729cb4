// The two commands that set results side by side.

#include "job/fleet.hpp"

#include "exit_status.hpp"
#include "io/files.hpp"
#include "read/result_file.hpp"
#include "request.hpp"
#include "terminal.hpp"
#include "write/comparison.hpp"

namespace fastcal::cli {

int compare(const Arguments& arguments) {
  const io::Tolerance tolerance = tolerance_from(arguments);
  const Result earlier = io::read_result(arguments.inputs.at(0));
  const std::vector<io::Comparison> sensors =
      io::compare(earlier, io::read_result(arguments.inputs.at(1)), tolerance.max_m, tolerance.max_deg);
  io::print(arguments.json ? io::to_json(earlier.reference, sensors, tolerance) : io::to_text(sensors, tolerance));
  return exit_status(io::verdict_of(sensors));
}

int fleet(const Arguments& arguments) {
  const io::Fleet checked = [&] {
    ProgressBar bar;
    return job::check_fleet(request_from(arguments), tolerance_from(arguments),
                            [&](double share) { bar.show("checking", share); });
  }();
  io::print(arguments.json ? io::to_json(checked) : io::to_text(checked));
  return exit_status(checked.verdict());
}

}  // namespace fastcal::cli
