#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace fastcal::report {

/// The plots' time axis, x: seconds since the first keyframe, with pauses and steps back in time cut out.
class Timeline {
 public:
  /// Where the clock runs on from after a cut. The first is the start.
  struct Cut {
    double x;
    double time;     ///< On the reference's clock.
    double skipped;  ///< Seconds; negative for a step back.
  };

  explicit Timeline(std::size_t capacity) : capacity_(capacity) {}

  /// Moves on to a keyframe. False when that took a cut.
  bool advance(double time);
  /// Forgets where the shortest pauses were. They stay cut out, so times read early from there to the next cut.
  void thin(std::size_t most);

  /// Where the clock last showed `time`, no later than `latest_x`. A time within a pause is put at its start.
  [[nodiscard]] std::optional<double> x_of(double time, double latest_x) const;
  [[nodiscard]] double now() const { return x_; }
  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] const std::vector<Cut>& cuts() const { return cuts_; }

 private:
  std::size_t capacity_;
  std::vector<Cut> cuts_;
  double x_ = 0.0;
  double time_ = 0.0;
};

}  // namespace fastcal::report
