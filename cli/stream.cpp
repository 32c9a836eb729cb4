#include <fmt/format.h>

#include "commands.hpp"
#include "exit_status.hpp"
#include "job/live_rig.hpp"
#include "line_reader.hpp"
#include "request.hpp"
#include "stop_signals.hpp"
#include "terminal.hpp"
#include "write/result_json.hpp"

namespace fastcal::cli {
namespace {

/// The longest that an idle input can delay a save, or a signal that came just before the wait.
constexpr std::chrono::milliseconds kPatience{200};

/// Runs `step`. When it fails, the line is at fault: that is reported, and the stream goes on.
template <typename Step>
void skipping_errors(std::size_t line_number, Step step) {
  try {
    step();
  } catch (const Error& error) {
    report_warning(fmt::format("line {} skipped: {}", line_number, error.what()));
  }
}

}  // namespace

int stream(const Arguments& arguments) {
  const StopSignals signals;
  std::string updates;  // Printed between poses, so that a failed write never interrupts the calibrator.
  job::LiveRig rig({arguments.reference, arguments.inputs, tuning_from(arguments), state_from(arguments)},
                   [&](const Estimate& estimate) { updates += io::to_json_line(estimate); });

  std::size_t line_number = 0;
  const std::function<void(std::string_view)> on_line = [&](std::string_view line) {
    std::optional<io::LiveSample> pose;
    skipping_errors(++line_number, [&] { pose = io::parse_live_line(line); });
    if (!pose) return;
    rig.meet(pose->name);
    skipping_errors(line_number, [&] { rig.add(*pose); });
    if (!updates.empty() && signals.received() == 0) io::print(updates);
    updates.clear();
  };

  LineReader reader(io::kMaxLineBytes);
  try {
    while (signals.received() == 0 && reader.read(kPatience, on_line)) rig.save_if_due();
  } catch (const Error&) {
    rig.save();                          // What was learned outlives a closed pipe.
    if (signals.received() == 0) throw;  // Otherwise the signal cut short a write that nobody was reading.
  }
  rig.save();

  const Result result = rig.result();
  report_diagnostics(result);
  return exit_status(result);
}

}  // namespace fastcal::cli
