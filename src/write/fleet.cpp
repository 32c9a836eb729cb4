#include "write/fleet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "estimation/held.hpp"
#include "io/escape.hpp"
#include "model/findings.hpp"
#include "model/status.hpp"
#include "write/result_json.hpp"

namespace fastcal::io {
namespace {

/// Larger is worse: the verdict, then the error in tolerances.
using Badness = std::pair<int, double>;

int rank_of(Verdict verdict) { return verdict == Verdict::outside ? 2 : verdict == Verdict::undecided ? 1 : 0; }

Badness badness_of(const Check& check, const Tolerance& tolerance) {
  return {rank_of(check.verdict),
          std::max(check.translation_m / tolerance.max_m, check.rotation_deg / tolerance.max_deg)};
}

std::optional<std::size_t> worst_sensor(const FleetRobot& robot, const Tolerance& tolerance) {
  const auto worst = std::max_element(robot.checks.begin(), robot.checks.end(), [&](const Check& a, const Check& b) {
    return badness_of(a, tolerance) < badness_of(b, tolerance);
  });
  return robot.result && worst != robot.checks.end() ? std::optional<std::size_t>(worst - robot.checks.begin())
                                                     : std::nullopt;
}

std::vector<std::string> row_of(const FleetRobot& robot, const Tolerance& tolerance) {
  constexpr std::array kVerdicts{"within", "NOT JUDGED", "OUT OF TOLERANCE"};
  std::vector<std::string> row{printable(robot.input), kVerdicts[rank_of(robot.verdict())], "", "",
                               printable(robot.error)};
  if (!robot.result) return row;
  for (const Diagnostic& one : robot.result->diagnostics) {
    const std::optional<Code> code = code_named(one.code);
    if (code == Code::bag_damaged || code == Code::frozen_poses || code == Code::ends_apart)
      row[4] = printable((one.sensor ? *one.sensor + ": " : "") + one.message);
  }
  const std::vector<const Diagnostic*> obstacles = obstacles_to_passing(*robot.result);
  if (!obstacles.empty())
    row[2] = printable(obstacles[0]->sensor.value_or("")), row[4] = printable(obstacles[0]->message);
  const std::optional<std::size_t> worst = worst_sensor(robot, tolerance);
  if (!worst || (!obstacles.empty() && robot.checks[*worst].verdict != Verdict::outside)) return row;
  const Estimate& estimate = robot.result->sensors.at(*worst);
  const Check& check = robot.checks[*worst];
  row[2] = printable(estimate.name);
  if (is_trustworthy(estimate.status)) row[3] = size_text(check.not_judged, check.translation_m, check.rotation_deg);
  if (check.verdict == Verdict::undecided) {
    row[4] = !is_trustworthy(estimate.status) ? std::string("its status is ") + to_string(estimate.status)
             : shows_enough(check.not_judged, estimate.kind) ? "too unsure to tell, at " + sigma_text(estimate)
                                                             : "the motion shows too little of it";
  }
  const auto is_outside = [](const Check& one) { return one.verdict == Verdict::outside; };
  if (const auto count = std::count_if(robot.checks.begin(), robot.checks.end(), is_outside); count > 1)
    row[2] += fmt::format(" and {} more", count - 1);
  return row;
}

void tell_of_missing(const std::set<std::string>& measured, const std::vector<std::string>& frames, Result& result) {
  Findings findings;
  for (const std::string& frame : frames) {
    const auto is_it = [&](const SensorSource& one) { return one.name == frame || one.frame == frame; };
    if (measured.count(frame) != 0 && std::none_of(result.sources.begin(), result.sources.end(), is_it))
      FindingsAbout{frame, findings}(Code::not_measured,
                                     "it is in the robot's tree and was measured on other robots, but not on this one");
  }
  add_diagnostics(findings, result);
}

}  // namespace

void Fleet::settle() {
  std::set<std::string> measured;
  for (const FleetRobot& robot : robots) {
    for (std::size_t i = 0; robot.result && i < robot.result->sensors.size(); ++i)
      measured.insert(robot.result->sensors[i].name);
  }
  for (FleetRobot& robot : robots) {
    if (robot.result && obstacles_to_passing(*robot.result).empty())
      tell_of_missing(measured, robot.frames, *robot.result);
  }
  const auto badness = [&](const FleetRobot& robot) {
    const std::optional<std::size_t> worst = worst_sensor(robot, tolerance);
    return Badness{rank_of(robot.verdict()), worst ? badness_of(robot.checks[*worst], tolerance).second : HUGE_VAL};
  };
  std::stable_sort(robots.begin(), robots.end(),
                   [&](const FleetRobot& a, const FleetRobot& b) { return badness(a) > badness(b); });
}

Verdict Fleet::verdict() const { return robots.empty() ? Verdict::undecided : robots[0].verdict(); }

std::string Fleet::headline() const {
  const auto count = [&](Verdict verdict) {
    return std::count_if(robots.begin(), robots.end(), [&](const FleetRobot& one) { return one.verdict() == verdict; });
  };
  return fmt::format("{} out of tolerance, {} not judged, {} within {} m and {} deg", count(Verdict::outside),
                     count(Verdict::undecided), count(Verdict::within), tolerance.max_m, tolerance.max_deg);
}

TextTable Fleet::table() const {
  TextTable rows{{"Robot", "Verdict", "Worst sensor", "Off by", "Why"}};
  for (const FleetRobot& robot : robots) rows.push_back(row_of(robot, tolerance));
  return rows;
}

std::string to_text(const Fleet& fleet) { return to_text(fleet.table()) + '\n' + fleet.headline() + ".\n"; }

std::string to_json(const Fleet& fleet) {
  const auto robot_json = [&](const FleetRobot& robot) {
    std::string result = robot.result ? to_json(*robot.result, robot.checks, fleet.tolerance) : "null\n";
    result.pop_back();
    return json::object({{"input", json::text(robot.input)},
                         {"verdict", json::text(to_string(robot.verdict()))},
                         {"error", robot.result ? "null" : json::text(robot.error)},
                         {"result", result}},
                        json::Layout::indented);
  };
  json::Fields fields = verdict_fields(fleet.verdict(), fleet.tolerance);
  fields.insert(fields.begin(), {"format", kJsonFormat});
  fields.emplace_back("robots", json::list_of(fleet.robots, robot_json, json::Layout::indented));
  return json::object(fields, json::Layout::indented) + '\n';
}

}  // namespace fastcal::io
