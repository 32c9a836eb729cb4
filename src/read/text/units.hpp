#pragma once

#include "read/text/layout.hpp"

namespace fastcal::io {

/// Gives the chosen columns the units that are still open, and a heading its sense, going by their values. Adds a
/// warning for each judgement, and throws Error for values that fit no unit.
void settle_units(const LineReader& file, const Table& table, bool time_unit_pinned, Layout& layout);

}  // namespace fastcal::io
