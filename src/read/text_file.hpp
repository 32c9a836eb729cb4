#pragma once

#include "read/formats/formats.hpp"
#include "read/input_spec.hpp"
#include "read/text/row_stamps.hpp"

namespace fastcal::io {

/// A file of stamps, which is added to the report.
RowReader open_times(const std::string& path, bool decimal_comma, const Columns& pin, InputReport& report);

/// A text file whose shape is known, and whose columns are yet to be given their meaning.
class TextFile {
 public:
  /// Fills in the report's frames, where the file names them.
  TextFile(const std::string& path, std::shared_ptr<InputReport> report, const std::string& series = {});

  /// The names under which a file holds several sensors' poses. Empty for any other file, and for a pipe.
  static std::vector<std::string> series_in(const std::string& path);

  /// Fills in the rest of the report. Samples without stamps are numbered at 10 Hz, and counted in `tally` if given.
  RawInput read(const InputSpec& spec, const std::shared_ptr<RowTally>& tally) &&;

 private:
  void find_frames();
  [[nodiscard]] Header header_from_preamble(const Columns& pin) const;
  void tell_of_unused(SensorKind kind, const std::string& unused) const;
  RawInput read_table(const InputSpec& spec, const Columns& pin, RowTally* tally);
  RawInput read_records(const InputSpec& spec, RowTally* tally);

  LineReader file_;
  std::optional<Records> records_;  ///< For a format that is no table. Otherwise:
  std::optional<Preamble> preamble_;
  Table table_;
  Header header_;
  std::shared_ptr<InputReport> report_;
};

}  // namespace fastcal::io
