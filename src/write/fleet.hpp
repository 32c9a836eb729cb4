#pragma once

// The checks of many robots, as one table.

#include "write/table.hpp"
#include "write/verdicts.hpp"

namespace fastcal::io {

struct FleetRobot {
  std::string input;
  std::optional<Result> result{};
  std::vector<Check> checks{};
  std::string error{};                ///< Why there is no result.
  std::vector<std::string> frames{};  ///< Of its tree.

  [[nodiscard]] Verdict verdict() const { return result ? rig_verdict(checks, *result) : Verdict::undecided; }
};

struct Fleet {
  std::vector<FleetRobot> robots;
  Tolerance tolerance;

  /// A frame's name need not say that it is a sensor, but another robot that measured it does. This tells of each such
  /// frame that a robot has and did not measure. It then puts first those out of tolerance, then those not judged.
  void settle();
  /// Once it is settled: that of the worst robot.
  [[nodiscard]] Verdict verdict() const;
  /// The count of each verdict.
  [[nodiscard]] std::string headline() const;
  /// A header, and a row for each robot in their order.
  [[nodiscard]] TextTable table() const;
};

std::string to_text(const Fleet& fleet);
std::string to_json(const Fleet& fleet);

}  // namespace fastcal::io
