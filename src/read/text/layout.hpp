#pragma once

// The one reading of a table: from --columns, else from its header, else from its values.

#include "read/text/header.hpp"

namespace fastcal::io {

struct Layout {
  Columns columns;  ///< One for each of the table's.
  bool order_known = true;
  bool pinned = false;
  bool steps = false;            ///< Each row is the motion since the one before.
  bool north_east_down = false;  ///< The rotation is in those axes, and the position is east, north and up.
  std::vector<std::string> warnings{};
  std::string unused{};  ///< The names of columns that look like measurements, and are not read.

  [[nodiscard]] bool is_stamped() const { return has(columns, Role::time); }
};

/// `pin` is what --columns says: every column, only units (as in "t[ms]"), or nothing.
/// Throws Error when no reading is safe.
Layout choose_pose_layout(const LineReader& file, const Table& table, const Header& header, const Columns& pin,
                          bool has_times_file);

/// For a file of stamps, to which only a unit in `pin` applies.
Layout choose_stamp_layout(const LineReader& file, const Table& table, const Columns& pin);

/// For people, such as "UTF-8 text, commas, columns t x y z qw qx qy qz".
std::string describe(const LineReader& file, const Table& table, const Layout& layout);

/// The columns as --columns counts them.
Columns counted_columns(const Table& table, const Layout& layout);

/// Such as "stamps in ns".
std::string describe_stamps(const Table& table, const Layout& layout);

}  // namespace fastcal::io
