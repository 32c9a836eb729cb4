#include <fmt/format.h>

#include "commands.hpp"
#include "exit_status.hpp"
#include "fastcal/io.hpp"
#include "io/escape.hpp"
#include "request.hpp"
#include "run_job.hpp"
#include "terminal.hpp"
#include "write/result_text.hpp"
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
  const std::string text = io::to_export(result, form);
  for (const io::HeldValue& held : review.held) {
    report_warning(
        fmt::format("{}: {} of {} {}", held.sensor, held.what, io::excerpt(result.reference), io::kHeldValueWarning));
  }
  io::print(text);
}

}  // namespace

int calibrate(const Arguments& arguments) {
  const Result result = run_job(request_from(arguments)).result;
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
