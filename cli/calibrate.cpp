#include <fmt/format.h>

#include "commands.hpp"
#include "exit_status.hpp"
#include "fastcal/io.hpp"
#include "io/escape.hpp"
#include "job/follow.hpp"
#include "request.hpp"
#include "run_job.hpp"
#include "stop_signals.hpp"
#include "terminal.hpp"
#include "write/exports/exports.hpp"
#include "write/result_text.hpp"
#include "write/robot_text.hpp"
#include "write/verdicts.hpp"

namespace fastcal::cli {
namespace {

void print_export(const Result& result, const std::string& form) {
  const io::ExportReview review = io::review_export(result);
  if (review.refused_for != nullptr) {
    report(io::to_text(result));
    report_error("nothing is exported, since the data gives no trustworthy estimate");
    return;
  }
  const io::Export made = io::export_as(result, form);
  for (const io::HeldValue& held : review.held) {
    if (std::count(made.omitted.begin(), made.omitted.end(), held.sensor) > 0) continue;
    report_warning(
        fmt::format("{}: {} of {} {}", held.sensor, held.what, io::excerpt(result.reference), io::kHeldValueWarning));
  }
  report_warnings(made.warnings);
  io::print(made.text);
}

/// Shows each new state of the recording. Ctrl-C ends that, and leaves the answer for what there is.
job::Request follow(const Arguments& arguments) {
  const io::Tolerance precision = precision_from(arguments);
  const StopSignals signals;
  std::string shown;
  const auto show = [&](const std::string& text) {
    if (std::exchange(shown, text) != text) report(text + '\n');
  };
  const auto on_result = [&](const Result& result) {
    const auto is_precise = [&](const Estimate& one) { return io::is_precise(one, precision); };
    std::string text = io::progress_text(result, precision);
    bool is_whole = true;
    for (const LeftOut& one : result.left_out) {
      if (severity_of(code_named(one.code).value_or(Code::silent)) == Severity::info) continue;
      text += fmt::format("Left out so far: {} ({}).\n", io::printable(one.input), io::printable(one.message));
      is_whole = false;
    }
    if (is_whole && std::all_of(result.sensors.begin(), result.sensors.end(), is_precise))
      text += fmt::format("Every sensor has reached {} m and {} deg: you can stop recording.\n", precision.max_m,
                          precision.max_deg);
    show(text);
  };
  return job::follow(request_from(arguments),
                     {on_result, [&](const std::string& why) { show("Waiting: " + io::printable(why)); },
                      [&] { return signals.received() != 0; }});
}

}  // namespace

std::vector<std::string> export_forms() { return io::export_forms(); }

int calibrate(const Arguments& arguments) {
  const Result result = run_job(arguments.follow ? follow(arguments) : request_from(arguments)).result;
  if (!arguments.export_form.empty()) {
    report_diagnostics(result);
    print_export(result, arguments.export_form);
  } else {
    io::print(arguments.json ? io::to_json(result) : io::to_text(result));
    report_diagnostics(result);
  }
  return exit_status(result);
}

}  // namespace fastcal::cli
