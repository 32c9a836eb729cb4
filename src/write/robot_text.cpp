#include "write/robot_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "estimation/held.hpp"
#include "io/escape.hpp"
#include "model/codes.hpp"
#include "model/limits.hpp"
#include "model/status.hpp"
#include "write/phrases.hpp"
#include "write/table.hpp"
#include "write/verdicts.hpp"

namespace fastcal::io {
namespace {

const char* advice_on(const Estimate& estimate, const Check* check) {
  if (!is_trustworthy(estimate.status)) return "No estimate: see the warnings";
  if (check != nullptr) {
    return check->verdict == Verdict::within    ? "Nothing: within tolerance"
           : check->verdict == Verdict::outside ? "Calibrate it: OUT OF TOLERANCE"
                                                : "Undecided: see below";
  }
  if (!estimate.joint) return "No joint to correct: see the notes";
  if (!estimate.joint->was) return "Add it to the description";
  if (estimate.joint->significant) return "Correct it";
  if (keeps_joint(estimate) && estimate.status != Status::converged) return "Leave it: too unsure to correct";
  return shows_enough(estimate.held, estimate.kind) ? "Nothing: no clear difference"
                                                    : "Record more: much is not measured";
}

std::string table_of(const Result& result, const std::vector<Check>& checks) {
  TextTable rows{{"Joint of", "Off by", "Sure to", "What to do"}};
  for (std::size_t i = 0; i < result.sensors.size(); ++i) {
    const Estimate& estimate = result.sensors[i];
    const std::optional<Joint>& joint = estimate.joint;
    std::vector<std::string> row{printable(joint ? joint->child : estimate.name), "", "",
                                 advice_on(estimate, checks.empty() ? nullptr : &checks[i])};
    if (checks.empty() &&
        std::any_of(rows.begin() + 1, rows.end(), [&](const auto& other) { return other[0] == row[0]; }))
      continue;
    if (joint && joint->was) row[1] = size_text(estimate.held, joint->translation_m, joint->rotation_deg);
    // A check may be against an earlier result, and not against the description.
    if (!checks.empty() && is_trustworthy(estimate.status))
      row[1] = size_text(estimate.held, checks[i].translation_m, checks[i].rotation_deg);
    if (is_trustworthy(estimate.status)) row[2] = sigma_text(estimate);
    rows.push_back(row);
  }
  return to_text(rows);
}

/// In a technician's words. The reference's z axis is taken to point up.
std::vector<HeldPhrase> plain_phrases(const Estimate& estimate, bool has_scans) {
  const Vector6 shares = Vector6::Ones() - HeldDirections::of(estimate.held).projection().diagonal();
  const auto is_just = [](const Vector3& found, const Vector3& axes) { return (found - axes).norm() < 0.1; };
  std::vector<HeldPhrase> phrases = held_phrases(estimate.held, estimate.kind);
  for (HeldPhrase& phrase : phrases) {
    const Vector3 part = shares.segment<3>(phrase.is_position ? kTranslation : kRotation);
    phrase.what = std::string(is_just(part, Vector3::Ones()) ? "The " : "Part of the ") +
                  (phrase.is_position ? "position" : "orientation");
    if (is_placed_by_surfaces(estimate)) phrase.remedy = "record where both sensors see the same corner of a room";
    if (phrase.is_position && is_just(part, Vector3::UnitZ()))
      phrase = {"The height", "use a tape measure: a flat floor cannot show it", true};
    if (!phrase.is_position && is_just(part, Vector3::UnitZ())) phrase.what = "The heading";
    if (!phrase.is_position && is_just(part, {1.0, 1.0, 0.0})) phrase.what = "The tilt";
    if (!phrase.is_position && has_scans && estimate.kind == SensorKind::pose && phrase.what == "The tilt")
      phrase.remedy = "use a spirit level: a 2D scan cannot show it";
  }
  return phrases;
}

std::string unmeasured_text(const Result& result, const char* heading) {
  std::vector<std::pair<HeldPhrase, std::vector<std::string>>> groups;
  for (const Estimate& estimate : result.sensors) {
    if (!is_trustworthy(estimate.status)) continue;
    const auto is_of_scans = [&](const Diagnostic& one) {
      return one.code == to_string(Code::tilt_assumed) &&
             (one.sensor == estimate.name || one.sensor == result.reference);
    };
    for (const HeldPhrase& phrase :
         plain_phrases(estimate, std::any_of(result.diagnostics.begin(), result.diagnostics.end(), is_of_scans))) {
      auto group = std::find_if(groups.begin(), groups.end(), [&](const auto& one) {
        return one.first.what == phrase.what && one.first.remedy == phrase.remedy;
      });
      if (group == groups.end()) group = groups.insert(group, {phrase, {}});
      group->second.push_back(estimate.name);
    }
  }
  std::string text = groups.empty() ? "" : heading;
  for (const auto& [phrase, names] : groups)
    text += fmt::format("  {} of {}. To find it, {}.\n", phrase.what, printable(list_names(names)), phrase.remedy);
  return text;
}

/// The online estimator has no rig to speak for the wheels, so its first fit does.
std::optional<Wheels> wheels_in(const Result& result) {
  for (const Estimate& estimate : result.sensors) {
    if (result.wheels || !estimate.odometry || !estimate.odometry->wheels || !is_trustworthy(estimate.status)) continue;
    const OdometryFaults& faults = *estimate.odometry;
    return Wheels{faults.of_reference ? result.reference : estimate.name,
                  1.0,
                  faults.turn_scale,
                  faults.veer,
                  faults.yaw_drift,
                  std::nullopt,
                  faults.turn_scale_sigma,
                  faults.veer_sigma,
                  faults.yaw_drift_sigma,
                  faults.turn_scale};
  }
  return result.wheels;
}

}  // namespace

bool has_joints(const Result& result) {
  return std::any_of(result.sensors.begin(), result.sensors.end(),
                     [](const Estimate& one) { return one.joint.has_value(); });
}

std::string robot_text(const Result& result, const std::vector<Check>& checks) {
  return table_of(result, checks) +
         unmeasured_text(result, checks.empty() ? "\nNot measured, and left as described:\n" : "\nNot judged:\n");
}

bool is_precise(const Estimate& estimate, const Tolerance& precision) {
  const Vector6 sigmas = estimate.covariance.diagonal().cwiseMax(0.0).cwiseSqrt();
  return estimate.status == Status::converged && shows_enough(estimate.held, estimate.kind) &&
         sigmas.head<3>().maxCoeff() <= precision.max_m && sigmas.tail<3>().maxCoeff() <= precision.max_deg * kDegree;
}

std::string progress_text(const Result& result, const Tolerance& precision) {
  TextTable rows{{"Sensor", "Sure to", "What it needs"}};
  for (const Estimate& estimate : result.sensors) {
    std::vector<std::string> needs;
    for (const HeldPhrase& phrase : held_phrases(estimate.held, estimate.kind)) {
      if (std::find(needs.begin(), needs.end(), phrase.remedy) == needs.end()) needs.push_back(phrase.remedy);
    }
    const std::string advice =
        is_precise(estimate, precision)           ? "Nothing: precision reached"
        : estimate.status == Status::inconsistent ? "It does not move with " + printable(result.reference) + " so far"
        : !is_trustworthy(estimate.status)        ? "Motion: drive, and turn both ways"
        : shows_enough(estimate.held, estimate.kind) ? "More turns, both ways"
                                                     : fmt::format("Other motion: {}", fmt::join(needs, "; "));
    rows.push_back({printable(estimate.name), is_trustworthy(estimate.status) ? sigma_text(estimate) : "", advice});
  }
  return to_text(rows);
}

std::string wheels_text(const Result& result) {
  const std::optional<Wheels> wheels = wheels_in(result);
  if (!wheels) return {};
  // Each is told only when it is clear, and worth about a degree in a right-angled turn, a few metres or ten seconds,
  // or a centimetre in two metres.
  const auto matters = [](double value, double sigma, double least) {
    return std::abs(value) > std::max(kClearSigmas * sigma, least);
  };
  const double distance = std::abs(wheels->distance_scale);
  const double turn = std::abs(wheels->turn_scale);
  const bool mends_radius = matters(distance - 1.0, wheels->distance_scale_sigma.value_or(HUGE_VAL), 0.005);
  const double separation = mends_radius ? wheels->wheel_separation_multiplier : turn;
  std::string lines;
  if (mends_radius) {
    lines += fmt::format(
        "  Its distances are {:.3f} times the true ones: multiply both wheel_radius_multipliers by {:.3f}.\n", distance,
        1.0 / distance);
  }
  if (matters(separation - 1.0, wheels->turn_scale_sigma, 0.01)) {
    lines +=
        fmt::format("  Its turns are {:.3f} times the true ones: {}multiply wheel_separation_multiplier by {:.3f}.\n",
                    turn, mends_radius ? "also " : "", separation);
  }
  if (matters(wheels->veer, wheels->veer_sigma, 0.004)) {
    const bool left = wheels->veer > 0.0;
    const double half = 0.5 * std::abs(wheels->left_wheel_radius_multiplier - wheels->right_wheel_radius_multiplier);
    lines += fmt::format(
        "  It veers {0} by {2:.4f} rad/m: add {3} to {0}_wheel_radius_multiplier, and take as much from "
        "{1}_wheel_radius_multiplier.\n",
        left ? "left" : "right", left ? "right" : "left", std::abs(wheels->veer),
        half > 0.0 ? fmt::format("{:.4f}", half)
                   : fmt::format("{:.4f} times the present separation in metres", 0.5 * std::abs(wheels->veer)));
  }
  if (matters(wheels->yaw_drift, wheels->yaw_drift_sigma, 0.1 * kDegree))
    lines += fmt::format("  Its yaw drifts by {:.2f} deg/s: if it uses a gyro, subtract that bias.\n",
                         wheels->yaw_drift / kDegree);
  if (lines.empty()) return {};
  return fmt::format(
      "{} is wheel odometry with faults, which were allowed for. To mend them in diff_drive_controller:\n{}",
      printable(wheels->name), lines);
}

}  // namespace fastcal::io
