#pragma once

// Results for a person at a terminal.

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "fastcal/result.hpp"

namespace fastcal::io {

// Shares of a value's gradient, squared, that lie in the held space.
inline constexpr double kHeldShare = 0.9;
inline constexpr double kPartlyHeldShare = 0.0025;  // A held direction 3° off square to the value.

/// How well a value is known.
struct ValueRemark {
  enum class Kind { estimated, partly_held, held, not_estimated } kind = Kind::estimated;
  std::string uncertainty{};  ///< Such as "± 0.002"; may be empty.
};

struct ValueRow {
  std::string label;
  std::string value;
  std::string unit;
  ValueRemark remark;
};

/// Position, angles, quaternion, time offset and scale.
std::vector<ValueRow> value_rows(const Estimate& estimate);

/// Everything but the warnings.
std::string to_text(const Result& result);

/// The table of values in `to_text`, without uncertainties.
std::string values_text(const Pose& T_reference_sensor, double time_offset, double scale);

/// Two lines for each group of held directions: `label`, what it is, and the motion that would reveal it.
std::string held_text(std::string_view label, const std::vector<Vector6>& held, SensorKind kind = SensorKind::pose);

/// The biases of an IMU, a lidar's height and the sensor's world; a line for each that there is.
std::string extras_text(const std::string& reference, const Estimate& estimate);

/// The joint as it was and as it should be, in a few lines; empty when there is none.
std::string joint_text(const Estimate& estimate);
/// How far off it was, as a clause.
std::string joint_verdict(const Joint& joint);
/// The sentence under a joint that the exports leave alone.
std::string kept_joint_text(const Estimate& estimate);
/// Metres, then roll, pitch and yaw in degrees.
std::array<std::string, 6> joint_values(const Pose& T_parent_child);

/// How well the two sensors agree, as a sentence.
std::string fit_text(const Estimate& estimate);

/// One line for each of its changes.
std::string changes_text(const Estimate& estimate);

}  // namespace fastcal::io
