#pragma once

#include "io/inputs.hpp"
#include "io/raw_source.hpp"
#include "io/text/row_reader.hpp"

namespace fastcal::io {

/// A sample for each row. Those of a table with no stamps have none.
std::unique_ptr<RawSource> table_source(RowReader rows, std::shared_ptr<InputReport> report);

}  // namespace fastcal::io
