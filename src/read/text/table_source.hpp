#pragma once

#include "read/input_spec.hpp"
#include "read/sample_source.hpp"
#include "read/text/row_reader.hpp"

namespace fastcal::io {

/// A sample for each row. Those of a table with no stamps have none.
std::unique_ptr<SampleSource> table_source(RowReader rows, std::shared_ptr<InputReport> report);

}  // namespace fastcal::io
