#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>
#include <vector>

#include "job/inputs.hpp"

namespace fastcal::io {

using Poses = std::vector<StampedPose>;

/// What came out of one input.
struct Reading {
  Poses poses;
  std::string warnings;  ///< One to a line.
  InputReport report;
  bool order_known = true;
  bool pinned = false;
  SensorKind kind = SensorKind::pose;  ///< For any other, the poses hold the values of its observations.
};

/// A smooth drive in three dimensions at 20 Hz, on a Unix clock whose stamps are whole microseconds.
Poses drive(std::size_t count = 200);

/// One line for each pose, from a format with the fields {t} (seconds), {ms} {us} {ns} {sec} {nsec} {i} (row number),
/// {x} {y} {z} {mm_x} {mm_y} {mm_z} {qx} {qy} {qz} {qw} {roll} {pitch} {yaw} {yaw_deg}, {matrix} (3×4) and
/// {by_columns}.
std::string rows(const Poses& poses, const std::string& format = "{t} {x} {y} {z} {qx} {qy} {qz} {qw}\n");

std::string replaced(std::string text, const std::string& from, const std::string& to);

testing::AssertionResult same(const Poses& found, const Poses& expected, double tolerance = 1e-12);
testing::AssertionResult mentions(const std::string& text, const std::vector<std::string>& parts);

/// The message of the Error that `action` throws; empty when it throws none.
std::string error_of(const std::function<void()>& action);

Reading drain(OpenInputs& opened, std::size_t index = 0);

/// A fixture with a folder of its own.
class WithFiles : public testing::Test {
 protected:
  void SetUp() override;
  void TearDown() override;

  std::string write(const std::string& name, const std::string& bytes);
  /// Reads `text` as the file poses.txt, with `times` as the file times.txt.
  Reading read(const std::string& text, const std::string& columns = "", const std::string& times = "");
  std::string refusal(const std::string& text, const std::string& columns = "", const std::string& times = "");
  /// Passes when `text` gives `expected` and no warning.
  testing::AssertionResult reads_as(const std::string& text, const Poses& expected, const std::string& columns = "");

  std::string folder_;
  const Poses truth_ = drive();
};

}  // namespace fastcal::io
