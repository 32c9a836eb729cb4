#pragma once

// What a kind of measurement implements. It sees keyframes, and the rest of the core sees only rows of residuals.

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "estimation/finish.hpp"
#include "measurements/common/coarse_fit.hpp"
#include "model/findings.hpp"
#include "model/trace.hpp"
#include "selection/segments.hpp"
#include "streams/pairing.hpp"

namespace fastcal {

/// Which part of a recording the refinement fits, and what the online pass found there.
struct Course {
  Index later_runs = INT32_MAX;  ///< How many runs follow the one in which it begins.
  double first_time = -HUGE_VAL;
  /// The step from the parameters at the end to those at a time in some run. It is zero but for blocks that drifted.
  std::function<Vector(Index later_runs, double time)> drift;
  Eigen::Matrix<double, Eigen::Dynamic, 2> range;  ///< The lowest and the highest of those steps.
  bool established = false;
};

/// What measurements are made from. All of it outlives them.
struct PairSetup {
  const Stream& reference;
  const Stream& sensor;
  const Problem& problem;
  Index recent_rows;  ///< How many `recent()` must hold.
};

/// One sensor against the reference. This shell pairs the two streams into keyframes. A kind turns each into a row, and
/// owns the model of their noise. Once constructed it may allocate only while it records, and in `warn` and `visit`.
class Measurements : public SegmentStore {
 public:
  explicit Measurements(const PairSetup& setup, Side body = Side::reference, Speed speed = Speed::turning)
      : problem_(setup.problem),
        options_(*problem_.options),
        pairing_(setup.reference, setup.sensor, options_, body, speed) {}

  [[nodiscard]] const Pairing& pairing() const { return pairing_; }
  Pairing& pairing() { return pairing_; }
  /// Appends a row to `recent()`; false when more samples are needed. With `doubt_clock`, also searches for the offset.
  bool next_row(bool doubt_clock) {
    if (!pairing_.next(newest_, doubt_clock)) return false;
    add_row(newest_);
    return true;
  }

  virtual Residuals& recent() = 0;
  /// Removes every measurement, present or future, that starts before `row` and ends at or after it.
  virtual void cut(Index /*row*/) {}
  /// How many times a stream has started a new log.
  [[nodiscard]] virtual Index runs() const { return 0; }

  /// Forgets the noise, and takes the problem's unit of length again.
  virtual void restart() {}

  /// True, once, when it has learned something about the sensors that spoils all the rows so far.
  virtual bool spoilt() { return false; }
  /// True if these recent rows show that a fault which it corrects has changed. It then learns that fault afresh.
  virtual bool relearn_faults(Rows /*rows*/) { return false; }
  /// The parameters themselves have moved by `shift`. These recent rows keep the values that they had.
  virtual void restate(Rows /*rows*/, const Vector& /*shift*/) {}

  /// The clock stepped, so the newest rows were paired wrongly.
  virtual void distrust_newest() {}
  /// The parameters that may be relied on while pairing; null while there are none.
  virtual void expect(const Parameters* /*parameters*/) {}

  /// Keeps what the refinement needs from now on. False if that is the streams' own recordings.
  virtual bool record() { return false; }
  /// What it has kept is as much as is fitted at one time.
  [[nodiscard]] virtual bool recording_is_full() const { return false; }
  /// Gives a table of what was recorded along a course, paired under some parameters; null when that is too little.
  /// The problem must outlive the table.
  using Recording = std::function<std::unique_ptr<Residuals>(const Course&, const Parameters&, const Problem&)>;
  /// Hands over as much as is fitted at one time. That no longer refers to the measurements.
  virtual Recording take_recording() { return {}; }

  /// The poses and residuals of the newest row.
  [[nodiscard]] virtual KeyframeTrace trace(const Parameters& /*parameters*/) const { return {}; }
  /// Tells what is wrong with the sensors themselves.
  virtual void warn(const Outcome& /*outcome*/, const FindingsAbout& /*tell*/) const {}
  /// What was learned, as blocks.
  virtual void visit(Archive& /*archive*/) {}
  virtual void visit_buffers(Archive& /*archive*/) {}

 protected:
  virtual void add_row(Keyframe& keyframe) = 0;

  const Problem& problem_;
  const Options& options_;
  Pairing pairing_;
  Keyframe newest_;
};

struct Kind {
  const char* name;  ///< Of its block in a saved state.
  Layout layout;
  SensorKind compared_by;  ///< The kind of whichever sensor measures less.
  std::function<std::unique_ptr<Measurements>(const PairSetup&)> make;
  /// For finding the clock offset and the conventions of a recording.
  std::function<CoarseFit(const Track& reference, const Track& sensor, double offset, const Problem&)> fit_coarsely{};
};

}  // namespace fastcal
