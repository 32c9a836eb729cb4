#pragma once

// Two results of one robot, side by side.

#include "fastcal/calibrate.hpp"

namespace fastcal::io {

// Beyond the uncertainty, a difference must exceed these to be worth an edit.
inline constexpr double kSignificantM = 0.002;
inline constexpr double kSignificantDeg = 0.05;

/// Null when there is none of that name.
const Estimate* named(const std::vector<Estimate>& estimates, const std::string& name);

/// Why a sensor cannot be checked against that result; empty if it can.
std::string why_no_baseline(const Result& earlier, const std::string& name);

/// `estimate`, as far as it can be told from `other`: with the covariance of both, and what either holds.
Estimate with_errors_of(const Estimate& other, Estimate estimate);

struct Comparison {
  std::string name;
  Check check{};
  bool significant = false;  ///< It moved by more than three sigma, be that within tolerance or not.
  double sigma_m = 0.0;      ///< Of the difference, as is the next.
  double sigma_deg = 0.0;
  double time_offset = 0.0;  ///< By how much it grew.
  std::string problem{};     ///< Why there is nothing to compare.
  SensorKind kind = SensorKind::pose;
  bool has_clock_changed = false;
};

/// One for each sensor of either. Throws Error when the two have different references, or share no sensor.
std::vector<Comparison> compare(const Result& earlier, const Result& later, double max_m, double max_deg);

}  // namespace fastcal::io
