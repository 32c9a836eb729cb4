#pragma once

#include "estimation/residuals.hpp"

namespace fastcal {

/// When to fit the recent rows afresh: at doubling lengths, since each fit was linearised, and its noise learned, on
/// half as much. The estimate is established by the first usable fit that is long enough.
class RefitSchedule {
 public:
  static constexpr Index kEstablishedRows = 80;
  static constexpr Index kLongestWait = 2 * kEstablishedRows;

  [[nodiscard]] bool established() const { return established_; }
  [[nodiscard]] bool is_due(Index rows) const { return rows >= next_fit_; }
  /// The last fit had every row that the estimate rests on, so another can lose nothing while they are all recent.
  [[nodiscard]] bool had_all_rows() const { return had_all_rows_; }

  void restart() { *this = {}; }
  void lose_rows() { had_all_rows_ = false; }
  void fitted(const Residuals& recent, Rows rows, bool usable) {
    constexpr double kSparseSeconds = 20.0;  // Half as many rows are enough, if they took this long.
    const bool slow = recent.time(rows.end - 1) - recent.time(rows.begin) >= kSparseSeconds;
    established_ = usable && rows.size() >= (slow ? kEstablishedRows / 2 : kEstablishedRows);
    had_all_rows_ = rows.begin == rows.earliest;
    const Index missing = rows.size() < kEstablishedRows ? kEstablishedRows - rows.size() : kEstablishedRows;
    next_fit_ = rows.end + std::min(rows.size(), established_ ? kLongestWait : missing);
  }

  void visit(Archive& archive) {
    archive(established_);
    if (archive.reading() && established_) next_fit_ = kLongestWait;
  }
  void visit_buffers(Archive& archive) { archive(next_fit_, had_all_rows_); }

 private:
  bool established_ = false;
  bool had_all_rows_ = false;
  Index next_fit_ = 0;
};

}  // namespace fastcal
