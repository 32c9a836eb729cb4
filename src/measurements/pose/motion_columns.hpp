#pragma once

#include <cstddef>

namespace fastcal {

/// Where each number of a Motion lies when motions are stored column by column. A twist is linear, then angular.
enum Column : std::size_t {
  kReferenceColumn = 0,
  kSensorColumn = 6,
  kReferenceRateColumn = 12,
  kSensorRateColumn = 18,
  kOffsetColumn = 24,
  kStatedReferenceColumn,
  kStatedRotationColumn,
  kWeightColumn,
  kStatedSensorColumn,
  kColumns
};

/// Every column is followed by this many readable numbers, so that the widest vector may overhang its end.
inline constexpr std::size_t kColumnPadding = 8;

/// Consecutive motions of one span: number c of motion i is `first[c * pitch + i]`.
struct MotionRun {
  const double* first = nullptr;
  std::size_t pitch = 0;
  std::size_t count = 0;
  int level = 0;
};

}  // namespace fastcal
