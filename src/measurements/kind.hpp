#pragma once

// What a kind of measurement implements. It sees raw samples, and the rest of the core sees only rows of residuals.

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fastcal/result.hpp"
#include "measurements/common/coarse_fit.hpp"
#include "model/findings.hpp"
#include "model/trace.hpp"
#include "selection/segments.hpp"
#include "streams/stream.hpp"
#include "streams/track.hpp"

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

/// One sensor against the reference: it buffers both streams, pairs them into rows, and owns the model of their noise.
/// Once constructed it may allocate only while it records, and in `warn` and `visit`.
class Measurements : public SegmentStore {
 public:
  /// Takes what that side's stream has just released.
  virtual void receive(Side side) = 0;
  /// The samples of that side that wait for the other's. When the other's first sample shows it to be of another kind,
  /// the measurements of that kind take them over.
  [[nodiscard]] virtual const Track* waiting(Side /*side*/) const { return nullptr; }
  virtual void take_over(Side /*side*/, const Track& /*waiting*/) {}
  /// Appends a row to `recent()`; false when more samples are needed. With `doubt_clock`, also searches for the offset.
  virtual bool next_row(bool doubt_clock) = 0;
  virtual Residuals& recent() = 0;
  [[nodiscard]] virtual Excitation excitation(Index row) const = 0;
  /// Removes every measurement, present or future, that starts before `row` and ends at or after it.
  virtual void cut(Index /*row*/) {}
  /// How many times a stream has started a new log.
  [[nodiscard]] virtual Index runs() const { return 0; }

  /// Moves the noise towards that of these rows. It is called after every window, with their count.
  virtual void track_noise(Rows /*rows*/, const Parameters& /*parameters*/, Index /*windows*/) {}
  /// Forgets the noise, and takes the problem's unit of length again.
  virtual void restart() {}
  /// The reference's units in a metre, as far as its samples show.
  [[nodiscard]] virtual double metre() const { return 1.0; }
  /// True, once, when it has learned something about the sensors that spoils all the rows so far.
  virtual bool spoilt() { return false; }
  /// True if these recent rows show that a fault which it corrects has changed. It then learns that fault afresh.
  virtual bool relearn_faults(Rows /*rows*/) { return false; }
  /// The parameters themselves have moved by `shift`. These recent rows keep the values that they had.
  virtual void restate(Rows /*rows*/, const Vector& /*shift*/) {}

  /// The clock offset that samples are being paired under.
  [[nodiscard]] virtual Stamp offset_ns() const = 0;
  /// Measurements may span a small correction, but not a step.
  virtual void set_offset(double offset, bool is_step) = 0;
  /// A far better offset, if the search has found one.
  [[nodiscard]] virtual std::optional<double> other_offset() const { return std::nullopt; }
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
  /// Tells what went wrong in pairing.
  virtual void warn(const std::string& /*reference*/, Status /*status*/, const FindingsAbout& /*tell*/) const {}
  /// What was learned, as blocks.
  virtual void visit(Archive& /*archive*/) {}
  virtual void visit_buffers(Archive& /*archive*/) {}
};

struct Kind {
  const char* name;  ///< Of its block in a saved state.
  Layout layout;
  SensorKind compared_by;  ///< The kind of whichever sensor measures less.
  /// The arguments outlive the measurements. `recent_rows` is how many rows `recent()` must hold.
  std::unique_ptr<Measurements> (*make)(const Stream& reference, const Stream& sensor, const Problem& problem,
                                        Index recent_rows);
  /// For finding the clock offset and the conventions of a recording.
  CoarseFit (*fit_coarsely)(const Track& reference, const Track& sensor, double offset,
                            const Problem& problem) = nullptr;
};

}  // namespace fastcal
