#pragma once

#include <memory>
#include <string>

#include "io/inputs.hpp"
#include "io/text/header.hpp"
#include "io/tidy.hpp"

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

/// A text file of poses whose shape is known, and whose columns are yet to be given their meaning.
class TextFile {
 public:
  /// Fills in the report's frames, where the file has columns for them.
  TextFile(const std::string& path, std::shared_ptr<InputReport> report);

  struct Reading {
    std::unique_ptr<RawSource> poses;
    bool stamped = true;
    bool order_known = true;
    bool pinned = false;
  };

  /// Fills in the rest of the report. Poses without stamps are numbered at 10 Hz, and counted in `tally` if given.
  Reading read(const InputSpec& spec, const std::shared_ptr<RowTally>& tally) &&;

 private:
  LineReader file_;
  Table table_;
  Header header_;
  std::shared_ptr<InputReport> report_;
};

}  // namespace fastcal::io
