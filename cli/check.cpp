#include <fmt/format.h>

#include <algorithm>
#include "commands.hpp"
#include "estimation/held.hpp"
#include "exit_status.hpp"
#include "io/escape.hpp"
#include "request.hpp"
#include "run_job.hpp"
#include "terminal.hpp"
#include "write/phrases.hpp"
#include "write/result_json.hpp"
#include "write/result_text.hpp"
#include "write/robot_text.hpp"
#include "write/verdicts.hpp"

namespace fastcal::cli {
namespace {

using io::Tolerance;

std::string check_text(const Result& result, const Estimate& estimate, const Check& one, const Tolerance& tolerance) {
  const char* verdict = one.verdict == Verdict::within    ? "within tolerance"
                        : one.verdict == Verdict::outside ? "OUT OF TOLERANCE"
                                                          : "undecided";
  std::string text =
      fmt::format("{} in {}: {}\n", io::printable(estimate.name), io::printable(result.reference), verdict);
  if (!is_trustworthy(estimate.status)) {
    text += fmt::format("  The data gives no estimate to compare with: {}.\n", to_string(estimate.status));
  } else {
    text += fmt::format("  Off by {:.4f} m (limit {} m) and {:.3f} deg (limit {} deg).\n", one.translation_m,
                        tolerance.max_m, one.rotation_deg, tolerance.max_deg);
    const std::vector<const Diagnostic*> obstacles = io::obstacles_to_passing(result);
    const auto is_about_it = [&](const Diagnostic* obstacle) { return obstacle->sensor == estimate.name; };
    if (one.verdict == Verdict::undecided && std::none_of(obstacles.begin(), obstacles.end(), is_about_it)) {
      text += !shows_enough(one.not_judged, estimate.kind)
                  ? "  Too little of it could be judged; record more varied motion.\n"
                  : "  The estimate is too uncertain to tell; record more motion.\n";
    }
  }
  if (!io::has_joints(result)) text += io::held_text("Not judged", one.not_judged, estimate.kind);
  return text + io::joint_text(estimate) + io::changes_text(estimate);
}

}  // namespace

int check(const Arguments& arguments) {
  const Tolerance tolerance = tolerance_from(arguments);
  job::Request request = request_from(arguments);
  request.tolerance = tolerance;
  const auto [result, guesses, checks, frames] = run_job(request);

  std::string text = io::has_joints(result) ? io::robot_text(result, checks) + '\n' : "";
  for (std::size_t i = 0; i < result.sensors.size(); ++i)
    text += check_text(result, result.sensors[i], checks[i], tolerance);
  for (const Diagnostic* obstacle : io::obstacles_to_passing(result))
    text += "Undecided: " + io::printable(obstacle->message) + ".\n";
  io::print(arguments.json ? io::to_json(result, checks, tolerance) : text);
  report_diagnostics(result);

  return exit_status(io::rig_verdict(checks, result), result);
}

}  // namespace fastcal::cli
