#include <fmt/format.h>

#include "commands.hpp"
#include "fastcal/io.hpp"
#include "io/escape.hpp"
#include "io/output/phrases.hpp"
#include "io/output/result_text.hpp"
#include "request.hpp"
#include "terminal.hpp"

namespace fastcal::cli {
namespace {

/// Pasted text loses its caveats, so a result that must not be used is never put in that form.
void print_export(const Result& result, const std::string& form) {
  if (exit_status(result) != kSuccess) {
    report(io::to_text(result));
    report_error("nothing is exported, since the data gives no trustworthy estimate");
    return;
  }
  for (const Estimate& estimate : result.sensors) {
    for (const io::HeldPhrase& held : io::held_phrases(estimate.held)) {
      report_warning(fmt::format("{}: {} of {} was not estimated; it is exported as guessed, or zero with no guess",
                                 estimate.name, held.what, io::excerpt(result.reference)));
    }
  }
  io::print(io::to_export(result, form));
}

}  // namespace

int calibrate(const Arguments& arguments) {
  const Result result = run_job(request_from(arguments)).result;
  if (!arguments.export_form.empty()) {
    print_export(result, arguments.export_form);
  } else {
    io::print(arguments.json ? io::to_json(result) : io::to_text(result));
  }
  return exit_status(result);
}

}  // namespace fastcal::cli
