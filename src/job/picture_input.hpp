#pragma once

#include "job/recording.hpp"
#include "read/picture_folder.hpp"
#include "read/text/row_stamps.hpp"

namespace fastcal::io {

/// A camera's poses from a folder: in the board if there is one, and otherwise by following it. Fills in the report.
RawInput read_pictures(PictureFolder folder, const InputSpec& spec, const BagReading& reading,
                       const std::shared_ptr<RowTally>& tally, InputReport& report);

}  // namespace fastcal::io
