#pragma once

// Stamps for a text file that has none.

#include <optional>

#include "read/sample_source.hpp"
#include "read/text/row_reader.hpp"

namespace fastcal::io {

/// Files without stamps are paired by row, so each must have as many rows as the first that was counted.
class RowTally {
 public:
  /// Throws Error, giving both counts, when they differ.
  void add(const std::string& path, std::size_t rows);

 private:
  std::string path_;
  std::size_t rows_ = 0;
};

/// Reads them all.
std::size_t count_remaining(RowReader& rows);

/// Gives each sample of the file at `path` a row of `times`. Without those it numbers them, and counts them in `tally`
/// if there is one.
std::unique_ptr<SampleSource> with_stamps(std::unique_ptr<SampleSource> source, const std::string& path,
                                          std::optional<RowReader> times, std::shared_ptr<RowTally> tally);

}  // namespace fastcal::io
