#include "write/result_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "estimation/held.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "model/observation.hpp"
#include "write/phrases.hpp"
#include "write/robot_text.hpp"
#include "write/verdicts.hpp"

namespace fastcal::io {
namespace {

constexpr double kNearGimbalLock = 80.0 * kDegree;  // Of pitch: roll and yaw are then over five times as uncertain.

/// For x, y, z, roll, pitch, yaw, the quaternion, the time offset and the scale.
using Remarks = std::array<ValueRemark, 9>;
using Known = ValueRemark::Kind;

/// Without the minus sign of a value that rounds to zero.
std::string fixed(double value, int decimals) {
  return fmt::format("{:.{}f}", std::abs(value) < 0.5 * std::pow(10.0, -decimals) ? 0.0 : value, decimals);
}

/// Rounded up, so that a small uncertainty never shows as none.
std::string plus_minus(double sigma, int decimals) {
  const double unit = std::pow(10.0, -decimals);
  return "± " + fixed(std::max(1.0, std::ceil(sigma / unit - 1e-6)) * unit, decimals);
}

constexpr int kMetreDecimals = 4;
constexpr int kDegreeDecimals = 3;
constexpr int kSecondDecimals = 4;
constexpr int kScaleDecimals = 4;

/// The uncertainty of a value that changes by `gradient` · step, or that it is held.
ValueRemark remark(const Estimate& estimate, const Vector6& gradient, int decimals) {
  double share = 0.0;
  for (const Vector6& direction : estimate.held) share += std::pow(direction.dot(gradient.normalized()), 2);
  if (share > kHeldShare) return {Known::held};
  const double variance = gradient.dot(estimate.covariance.lazyProduct(gradient));
  const std::string sigma = plus_minus(std::sqrt(std::max(0.0, variance)), decimals);
  return {share > kPartlyHeldShare ? Known::partly_held : Known::estimated, sigma};
}

/// d(roll, pitch, yaw) / δr, for R ← exp(δr) R.
Matrix3 angle_gradients(const Vector3& rpy) {
  const double secant = 1.0 / std::max(std::cos(rpy.y()), 1e-3);  // Capped so that it stays printable at ±90°.
  const Vector3 heading(std::cos(rpy.z()), std::sin(rpy.z()), 0.0);
  Matrix3 gradients;
  gradients.row(0) = secant * heading;
  gradients.row(1) = Vector3(-heading.y(), heading.x(), 0.0);
  gradients.row(2) = secant * std::sin(rpy.y()) * heading + Vector3::UnitZ();
  return gradients;
}

Remarks remarks_on(const Estimate& estimate) {
  const Vector3 rpy = to_roll_pitch_yaw(estimate.T_reference_sensor().rotation);
  const Matrix3 gradients = angle_gradients(rpy) / kDegree;
  Remarks remarks;
  for (int axis = 0; axis < 3; ++axis) {
    remarks[axis] = remark(estimate, Vector6::Unit(axis), kMetreDecimals);
    Vector6 gradient = Vector6::Zero();
    gradient.tail<3>() = gradients.row(axis);
    remarks[3 + axis] = remark(estimate, gradient, kDegreeDecimals);
  }
  if (std::abs(rpy.y()) > kNearGimbalLock && is_trustworthy(estimate.status)) {
    const double sigma_deg = std::sqrt(estimate.covariance.diagonal().tail<3>().sum()) / kDegree;
    remarks[6].uncertainty =
        plus_minus(sigma_deg, kDegreeDecimals) + " deg in all; at this pitch, roll and yaw offset each other";
  }
  const auto of_sigma = [](const std::optional<double>& sigma, int decimals) {
    return sigma ? ValueRemark{Known::estimated, plus_minus(*sigma, decimals)} : ValueRemark{Known::not_estimated};
  };
  remarks[7] = of_sigma(estimate.time_offset_sigma, kSecondDecimals);
  remarks[8] = of_sigma(estimate.scale_sigma, kScaleDecimals);
  return remarks;
}

std::vector<ValueRow> rows_of(const Pose& T, double time_offset, double scale, const Remarks& remarks) {
  std::vector<ValueRow> rows;
  const auto* next_remark = remarks.data();
  const auto add_row = [&](const char* label, const std::string& value, const char* unit) {
    rows.push_back({label, value, unit, *next_remark++});
  };
  const Vector3 rpy_deg = to_roll_pitch_yaw(T.rotation) / kDegree;
  for (int i = 0; i < 3; ++i) add_row(std::array{"x", "y", "z"}[i], fixed(T.translation[i], kMetreDecimals), "m");
  for (int i = 0; i < 3; ++i) add_row(std::array{"roll", "pitch", "yaw"}[i], fixed(rpy_deg[i], kDegreeDecimals), "deg");
  const Vector4 q = T.rotation.coeffs() * std::copysign(1.0, T.rotation.w());
  add_row("quaternion", fmt::format("{} {} {} {}", fixed(q[0], 6), fixed(q[1], 6), fixed(q[2], 6), fixed(q[3], 6)),
          "(x y z w)");
  add_row("time offset", fixed(time_offset, kSecondDecimals), "s");
  add_row("scale", fixed(scale, kScaleDecimals), "");
  return rows;
}

std::string table(const std::vector<ValueRow>& rows) {
  std::string text;
  for (const ValueRow& row : rows) {
    // The first number of each row is right-aligned.
    const std::size_t width = 10 + row.value.size() - std::min(row.value.find(' '), row.value.size());
    constexpr std::array kWords{"", "partly held, otherwise ", "held", "not estimated"};
    const std::string line = fmt::format("  {:<12}{:>{}} {:<4} {}{}", row.label, row.value, width, row.unit,
                                         kWords[static_cast<std::size_t>(row.remark.kind)], row.remark.uncertainty);
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

std::string estimate_text(const std::string& reference, const Estimate& estimate, bool tells_held) {
  std::string text = fmt::format(
      "{0} in {1}: {2}\n"
      "  {3}\n"
      "  The pose maps points from the frame of {0} into that of {1}; ± is one standard deviation.\n\n",
      printable(estimate.name), printable(reference), to_string(estimate.status), verdict_phrase(estimate.status));
  text += table(value_rows(estimate)) + '\n';
  // Otherwise the fault need not lie in the motion, and the warnings say where it does.
  if (tells_held && is_trustworthy(estimate.status)) {
    const bool described = estimate.joint && estimate.joint->was;
    text += held_text(
        described ? "Held at the guess (the robot's description if none)" : "Held at the guess (zero if none)",
        estimate.held, estimate.kind);
  }
  if (estimate.status != Status::insufficient_motion && !is_placed_by_surfaces(estimate))
    text += "  Fit: " + fit_text(estimate) + '\n';
  text += extras_text(reference, estimate);
  text += joint_text(estimate);

  if (estimate.status == Status::inconsistent) return text;  // Then the size of a change means nothing.
  text += changes_text(estimate);
  if (!estimate.changes.empty()) text += "  The values above hold after the last change.\n";
  return text;
}

}  // namespace

std::string values_text(const Pose& T_reference_sensor, double time_offset, double scale) {
  return table(rows_of(T_reference_sensor, time_offset, scale, {}));
}

std::vector<ValueRow> value_rows(const Estimate& estimate) {
  return rows_of(estimate.T_reference_sensor(), estimate.time_offset, estimate.scale, remarks_on(estimate));
}

std::string held_text(std::string_view label, const std::vector<Vector6>& held, SensorKind kind) {
  std::string text;
  for (const HeldPhrase& phrase : held_phrases(held, kind)) {
    text += fmt::format("  {}: {}.\n    To reveal it, {}.\n", label, phrase.what, phrase.remedy);
  }
  return text;
}

std::string extras_text(const std::string& reference, const Estimate& estimate) {
  if (!is_trustworthy(estimate.status)) return {};
  const auto three = [](const Vector3& values, int decimals) {
    return fmt::format("{} {} {}", fixed(values.x(), decimals), fixed(values.y(), decimals),
                       fixed(values.z(), decimals));
  };
  const auto bias = [&](const char* what, const std::optional<Bias>& found, const char* unit, int decimals) {
    return found ? fmt::format("  {} bias: {} {}, ± {}.\n", what, three(found->value, decimals), unit,
                               three(found->sigma, decimals))
                 : "";
  };
  std::string text =
      bias("Gyro", estimate.gyro_bias, "rad/s", 5) + bias("Accelerometer", estimate.accelerometer_bias, "m/s²", 3);
  if (estimate.floor_height)
    text += fmt::format("  It is {:.3f} m above the floor that it saw.\n", *estimate.floor_height);
  if (estimate.world) {
    text += fmt::format("  The world of {} in that of {}{}:\n    x y z {} m, roll pitch yaw {} deg.\n",
                        printable(estimate.name), printable(reference),
                        estimate.stations.empty() ? "" : " (the board in the base; for a fixed camera, on the hand)",
                        three(estimate.world->translation, kMetreDecimals),
                        three(to_roll_pitch_yaw(estimate.world->rotation) / kDegree, kDegreeDecimals));
  }
  return text;
}

std::string joint_verdict(const Joint& joint) {
  if (!joint.was) return "the tree lacks it";
  return fmt::format("off by {:.4f} m and {:.3f} deg, which is {}", joint.translation_m, joint.rotation_deg,
                     joint.significant ? "significant" : "within the uncertainty");
}

std::string kept_joint_text(const Estimate& estimate) {
  return fmt::format("Exports keep it as it was, since {}.", why_joint_is_kept(estimate));
}

std::array<std::string, 6> joint_values(const Pose& T_parent_child) {
  const Vector3 angles = to_roll_pitch_yaw(T_parent_child.rotation) / kDegree;
  std::array<std::string, 6> values;
  for (std::size_t i = 0; i < 3; ++i) {
    values[i] = fixed(T_parent_child.translation[static_cast<Eigen::Index>(i)], kMetreDecimals);
    values[i + 3] = fixed(angles[static_cast<Eigen::Index>(i)], kDegreeDecimals);
  }
  return values;
}

std::string joint_text(const Estimate& estimate) {
  if (!estimate.joint) return {};
  const Joint& joint = *estimate.joint;
  const auto row = [](const char* label, const auto& cells) {
    return fmt::format("    {:<10}{:>10}\n", label, fmt::join(cells, ""));
  };
  return fmt::format("  Joint from {} to {}: {}.\n", printable(joint.parent), printable(joint.child),
                     joint_verdict(joint)) +
         row("", std::array{"x m", "y m", "z m", "roll deg", "pitch deg", "yaw deg"}) +
         (joint.was ? row("was", joint_values(*joint.was)) : "") + row("should be", joint_values(joint.corrected)) +
         (joint.carries.empty() ? "" : "    It also moves " + printable(list_names(joint.carries)) + ".\n") +
         (keeps_joint(estimate) ? "    " + kept_joint_text(estimate) + '\n' : "");
}

std::string fit_text(const Estimate& estimate) {
  const auto& stations = estimate.stations;
  const std::string metres = fmt::format("{:.4f} m", estimate.residual_m);
  const std::string degrees = fmt::format("{:.3f} deg", estimate.residual_deg);
  if (!stations.empty()) {
    return fmt::format("{} of {} stations were used, and typically fit within {} and {}.{}",
                       std::count_if(stations.begin(), stations.end(), [](const Station& one) { return one.used; }),
                       stations.size(), metres, degrees,
                       estimate.reprojection_px
                           ? fmt::format(" The corners reproject within {:.2f} px.", *estimate.reprojection_px)
                           : "");
  }
  const std::string within = estimate.kind == SensorKind::position ? metres
                             : has_position(estimate.kind)         ? metres + " and " + degrees
                                                                   : degrees;
  return fmt::format("the two agree on {:.0f}% of the motions, typically within {} a step.", 100.0 * estimate.agreement,
                     within);
}

std::string changes_text(const Estimate& estimate) {
  std::string text;
  for (const Change& change : estimate.changes) {
    const std::string metres = fmt::format("{:.3f} m", change.translation_m);
    const std::string degrees = fmt::format("{:.2f} deg", change.rotation_deg);
    std::string size = estimate.kind == SensorKind::position ? metres
                       : has_position(estimate.kind)         ? fmt::format("{} and {}", metres, degrees)
                                                             : degrees;
    // Held directions stay where they were, so they add nothing to the newest change.
    if (&change == &estimate.changes.back() && !shows_enough(estimate.held, estimate.kind))
      size = fmt::format("at least {}; the motion since has not shown every direction", size);
    text +=
        fmt::format("  Change at {:.1f} s, noticed {:.1f} s later: {} moved by {}.\n", change.time,
                    change.detected_at - change.time, change.moved ? printable(*change.moved) : "one of the two", size);
  }
  return text;
}

std::string to_text(const Result& result) {
  const bool is_robot = has_joints(result);
  std::vector<std::string> parts;
  parts.reserve(result.sensors.size() + 2);
  for (const Estimate& estimate : result.sensors) parts.push_back(estimate_text(result.reference, estimate, !is_robot));
  if (const std::string wheels = wheels_text(result); !wheels.empty())
    parts.insert(is_robot ? parts.begin() : parts.end(), wheels);
  if (is_robot) parts.insert(parts.begin(), robot_text(result));
  return fmt::to_string(fmt::join(parts, "\n"));
}

}  // namespace fastcal::io
