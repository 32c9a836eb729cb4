#include <fmt/format.h>

#include <algorithm>
#include "commands.hpp"
#include "estimation/held.hpp"
#include "fastcal/calibrate.hpp"
#include "io/escape.hpp"
#include "number_argument.hpp"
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

using fastcal::report::Tolerance;

double tolerance_argument(const char* flag, const std::string& text) {
  const double value = number_argument(flag, text);
  if (value <= 0.0) throw Error(fmt::format("{} must be above zero, not {}", flag, text));
  return value;
}

std::string checks_json(const Result& result, const std::vector<Check>& checks, const Tolerance& tolerance) {
  namespace json = io::json;
  std::vector<json::Fields> sensor_fields;
  for (const Check& one : checks) {
    const json::Fields fields{{"verdict", json::text(to_string(one.verdict))},
                              {"translation_m", json::number(one.translation_m)},
                              {"rotation_deg", json::number(one.rotation_deg)},
                              {"not_judged", json::rows(one.not_judged, json::Layout::indented)}};
    sensor_fields.push_back({{"check", json::object(fields, json::Layout::indented)}});
  }
  return io::to_json(result,
                     {{"verdict", json::text(to_string(io::rig_verdict(checks, result)))},
                      {"max_m", json::number(tolerance.max_m)},
                      {"max_deg", json::number(tolerance.max_deg)}},
                     sensor_fields);
}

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
  const Tolerance tolerance{tolerance_argument("--max-m", arguments.max_m),
                            tolerance_argument("--max-deg", arguments.max_deg)};
  job::Request request = request_from(arguments);
  request.tolerance = tolerance;
  const auto [result, guesses, checks] = run_job(request);

  std::string text = io::has_joints(result) ? io::robot_text(result, checks) + '\n' : "";
  for (std::size_t i = 0; i < result.sensors.size(); ++i)
    text += check_text(result, result.sensors[i], checks[i], tolerance);
  for (const Diagnostic* obstacle : io::obstacles_to_passing(result))
    text += "Undecided: " + io::printable(obstacle->message) + ".\n";
  io::print(arguments.json ? checks_json(result, checks, tolerance) : text);
  report_diagnostics(result);

  const Verdict verdict = io::rig_verdict(checks, result);
  if (verdict == Verdict::outside) return kOutOfTolerance;
  return verdict == Verdict::within ? kSuccess : kNoEstimate;
}

}  // namespace fastcal::cli
