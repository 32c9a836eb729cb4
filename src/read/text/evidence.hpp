#pragma once

// What columns mean, going by the values in them.

#include <array>

#include "read/text/names.hpp"
#include "read/text/table.hpp"

namespace fastcal::io {

/// A reading of a table's columns, or the reason for none.
struct Guess {
  Columns columns;            ///< One for each of the table's; empty when no layout fits, or more than one does.
  std::string doubt;          ///< Why no layout was chosen, or what could be wrong with the one that was.
  bool offers_names = false;  ///< The doubt lists the names that the columns may have.
};

/// The layout of a table of poses. `has_times_file` settles a tie in favour of a layout without stamps.
Guess guess_pose_columns(const Table& table, bool has_times_file);

/// The layout of a table that holds only stamps.
Guess guess_stamp_columns(const Table& table);

/// Whether three of the numeric columns, from the `first` of those on, read gravity.
bool is_accelerometer(const Table& table, std::size_t first);

/// Whether these columns are never longer than three parts of a quaternion can be.
bool is_within_unit_ball(const Table& table, const std::array<std::size_t, 3>& columns);

/// Such a column counts as text, unless it is taken for the stamp.
bool is_time_of_day(const TableColumn& column);

inline constexpr double kSteadyTrend = 0.9;  ///< Stamps reach this; a wandering coordinate seldom does.

struct TimeUnitGuess {
  TimeUnit unit = TimeUnit::s;
  double spacing = 0.0;  ///< Between rows, in the column's own unit.
  bool certain = true;
};

/// The unit in which the stamps are Unix times, or else the one that gives a likely rate.
TimeUnitGuess guess_time_unit(const TableColumn& stamps);

/// True when `unit` gives a rate at which a sensor could run.
bool is_possible_rate(double spacing, TimeUnit unit);

}  // namespace fastcal::io
