#pragma once

#include <array>

#include "streams/track.hpp"

namespace fastcal {

inline constexpr double kGapPeriods = 8.0;  ///< Streams skip several samples without being lost.
inline constexpr Index kAveraged = 32;      ///< Samples in a stream's running averages.

/// Cleans one stream of poses by their smoothness alone. A pose that leaves the track is held back: if the next ones
/// return to the track it was an outlier and is dropped, and if they carry on from it the odometry jumped and a new
/// piece begins. Gaps begin a new piece too.
class PoseGate {
 public:
  /// The samples that one pose released, valid until the next call. It is small enough for two registers.
  struct Released {
    const Sample* first = nullptr;
    int count = 0;
    bool new_log = false;  ///< Time went back: earlier samples must be forgotten.
    [[nodiscard]] const Sample* begin() const { return first; }
    [[nodiscard]] const Sample* end() const { return first + count; }
  };
  struct Counts {
    Index poses = 0;
    Index late = 0;
    Index outliers = 0;
    Index jumps = 0;
    Index gaps = 0;
    Index new_logs = 0;
  };

  /// Faster than 500 Hz adds only noise, and would make buffers unbounded.
  static constexpr Stamp kMinInterval = 1'900'000;

  /// A stamp over a second in the past is not just late.
  static bool starts_new_log(Stamp newest_ns, Stamp stamp_ns) { return stamp_ns - newest_ns < -1'000'000'000; }

  /// Without `screen`, only stamps are checked.
  explicit PoseGate(bool screen) : screen_(screen) {}

  Released add(Stamp stamp_ns, const Coordinates& pose,
               const Eigen::Vector2d& stated_variance = Eigen::Vector2d::Zero());
  /// `add` would skip this stamp for being no later than the newest.
  [[nodiscard]] bool is_late(Stamp stamp_ns) const {
    return started_ && stamp_ns <= newest_ns_ && !starts_new_log(newest_ns_, stamp_ns);
  }
  void add_gap() { gap_ = true; }
  [[nodiscard]] const Counts& counts() const { return counts_; }
  void visit_counts(Archive& archive);
  void visit_buffers(Archive& archive);

 private:
  static constexpr int kSuspects = 3;  // Two set a speed, and the third confirms it.

  Released begin_piece(const Sample& sample, bool new_log);
  Released accept(const Sample& sample);
  Released hold_back(const Sample& sample);
  /// Does `sample` lie where `rate` leads from `from`? With `learn`, its error also updates the typical one.
  bool continues(const Sample& from, const Coordinates& rate, const Sample& sample, bool learn);

  bool screen_;
  bool started_ = false;
  bool gap_ = false;
  bool standing_ = false;
  bool has_rate_ = false;
  Stamp newest_ns_ = 0;
  double period_ = 0.0;
  Index intervals_ = 0;
  Index errors_ = 0;
  Eigen::Vector2d typical_error_ = Eigen::Vector2d::Zero();  ///< Of translation and rotation, one period ahead.
  Sample last_;
  Coordinates rate_ = Coordinates::Zero();
  std::array<Sample, kSuspects> suspects_;
  Index held_back_ = 0;  ///< Since the last accepted sample; the newest of them are in `suspects_`.
  Counts counts_;
};

/// Adds released samples to the last of `logs`, or to a new one.
inline void append(Logs& logs, const PoseGate::Released& released) {
  if (released.new_log && logs.back().end() > 0) logs.push_back(Track::unbounded(1));
  for (const Sample& sample : released) logs.back().push(sample);
}

}  // namespace fastcal
