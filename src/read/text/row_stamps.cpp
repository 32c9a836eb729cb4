#include "read/text/row_stamps.hpp"

#include <fmt/format.h>

#include "io/escape.hpp"
#include "model/input.hpp"

namespace fastcal::io {
namespace {

class StampedRows final : public SampleSource {
 public:
  StampedRows(std::unique_ptr<SampleSource> source, std::string path, std::optional<RowReader> times,
              std::shared_ptr<RowTally> tally)
      : source_(std::move(source)), path_(std::move(path)), times_(std::move(times)), tally_(std::move(tally)) {}

  void read(std::size_t count, std::vector<RawObservation>& samples) override {
    const std::size_t first = samples.size();
    source_->read(count, samples);
    for (std::size_t i = first; i < samples.size(); ++i, ++rows_read_) {
      samples[i].stamp_ns = static_cast<Stamp>(rows_read_) * kNominalPeriod;
      if (!times_) continue;
      Row row;
      if (!times_->next(row)) throw unequal_times(rows_read_ + samples.size() - i + count_rest(), rows_read_);
      samples[i].stamp_ns = row.stamp_ns;
      if (!row.whole) samples[i].values.setConstant(NAN);
    }
    if (samples.size() - first == count) return;
    if (const std::size_t spare = times_ ? count_remaining(*times_) : 0)
      throw unequal_times(rows_read_, rows_read_ + spare);
    if (tally_) tally_->add(path_, rows_read_);
  }

  [[nodiscard]] double fraction_read() const override { return source_->fraction_read(); }
  [[nodiscard]] const char* place_name() const override { return source_->place_name(); }

 private:
  std::size_t count_rest() {
    std::size_t count = 0;
    for (std::vector<RawObservation> one; source_->read(1, one), !one.empty(); one.clear()) ++count;
    return count;
  }

  [[nodiscard]] Error unequal_times(std::size_t poses, std::size_t stamps) const {
    return Error{fmt::format("{}: found {} poses, but {} stamps in {}; --times needs one for each pose",
                             printable(path_), poses, stamps, printable(times_->file().path()))};
  }

  std::unique_ptr<SampleSource> source_;
  std::string path_;
  std::optional<RowReader> times_;
  std::shared_ptr<RowTally> tally_;
  std::size_t rows_read_ = 0;
};

}  // namespace

void RowTally::add(const std::string& path, std::size_t rows) {
  if (path_.empty()) {
    path_ = path;
    rows_ = rows;
  }
  if (rows == rows_) return;
  throw Error(
      fmt::format("{} has {} poses and {} has {}: files without stamps are paired by row, so they must be equally "
                  "long; give their stamps with --times, or remove the rows that one lacks",
                  printable(path_), rows_, printable(path), rows));
}

std::size_t count_remaining(RowReader& rows) {
  std::size_t count = 0;
  for (Row row; rows.next(row);) ++count;
  return count;
}

std::unique_ptr<SampleSource> with_stamps(std::unique_ptr<SampleSource> source, const std::string& path,
                                          std::optional<RowReader> times, std::shared_ptr<RowTally> tally) {
  return std::make_unique<StampedRows>(std::move(source), path, std::move(times), std::move(tally));
}

}  // namespace fastcal::io
