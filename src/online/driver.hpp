#pragma once

#include "measurements/kind.hpp"
#include "monitor/creep.hpp"
#include "online/publisher.hpp"

namespace fastcal {

/// What a driver is made from. The options, the kind and the streams must outlive it.
struct DriverSetup {
  std::string name;
  const Options& options;
  SensorOptions sensor_options;
  const Kind& kind;
  const Stream& reference;
  const Stream& sensor;
};

/// Runs an online algorithm for one sensor against the reference. This base holds the parts that Tracker and
/// PaperAlgorithm both work with, and decides nothing.
class Driver {
 public:
  enum class Event { waiting, updated, changed };

  /// Is told what a later pass over the same data needs to know.
  struct Listener {
    virtual ~Listener() = default;
    virtual void changed(double time) = 0;
    /// The random-walk blocks had these values up to `time`, and have moved since.
    virtual void shifted(double time, const Parameters& before) = 0;
  };

  Driver(const Driver&) = delete;  // The parts refer to one another.
  Driver& operator=(const Driver&) = delete;
  virtual ~Driver() = default;

  /// Works through the buffered samples until the estimate is updated or more are needed.
  virtual Event advance() = 0;
  /// The clock offset is now about this, as found on a recording.
  void set_clock(double offset);
  /// Enough consistent evidence is in that a disagreement is a change, not a reason to start over.
  [[nodiscard]] virtual bool established() const { return false; }

  /// Did this sensor's calibration shift by `T_new_old` at `time`, as it would if the reference moved? A log-likelihood
  /// ratio: positive for yes, negative for no, near zero when this sensor cannot say.
  virtual double support_for(const Pose& /*T_new_old*/, double /*time*/) { return 0.0; }
  /// Starts afresh from `time`, because the reference is known to have moved then.
  virtual void accept_change(const Pose& /*T_new_old*/, double /*time*/) {}

  [[nodiscard]] virtual Creep creep() const { return {}; }
  /// Starts afresh if the reference turns out to have another unit of length.
  virtual void watch_unit() {}

  void set_listener(Listener* listener) { listener_ = listener; }
  void set_memory(double memory_s) { sensor_options_.memory_s = memory_s; }
  void set_doubts(double unseen_share, bool gain_from_poses) {
    problem_.unseen_share = unseen_share, problem_.gain_from_poses = gain_from_poses;
  }
  void set_trace(Trace* trace, std::size_t index) { trace_ = trace, trace_index_ = index; }

  [[nodiscard]] const Estimate& estimate() const { return publisher_.estimate(); }
  [[nodiscard]] Outcome outcome() const {
    return {estimate(), publisher_.assessment(), agreement_, parameters_, equations()};
  }
  [[nodiscard]] const SensorOptions& sensor_options() const { return sensor_options_; }
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  [[nodiscard]] const Measurements& measurements() const { return *measurements_; }
  Measurements& measurements() { return *measurements_; }
  [[nodiscard]] const Publisher& publisher() const { return publisher_; }
  Publisher& publisher() { return publisher_; }

  /// This sensor's blocks of a saved state.
  void visit(Archive& archive);

 protected:
  Driver(const DriverSetup& setup, Index recent_rows);

  /// The offset is far from the one that the rows so far were paired under.
  virtual void step_clock(double offset) = 0;
  /// Of all the evidence, about the present parameters.
  [[nodiscard]] virtual NormalEquations equations() const = 0;
  virtual void visit_learned(Archive& /*archive*/, const SavedLayout& /*saved*/) {}
  virtual void visit_buffers(Archive& /*archive*/, const SavedLayout& /*saved*/) {}

  /// Adds the newest row to the rolling window, and gives that window's score once it is full.
  std::optional<Segment> roll_window();
  /// Stores the segment that the queue admitted, if any, and traces the newest row.
  void record(const std::optional<SegmentQueue::Entry>& admitted);
  void trace_queue_solve() const;
  void publish(const Assessment& assessment);
  /// Lets the next samples be paired, and the next solve be assessed, with what is now known.
  void steer_by(const Assessment& assessment);
  /// Pairs the next samples under an offset that has stepped.
  void pair_under(double offset);
  /// Forgets the estimate, the noise and the queue.
  void forget_estimate();

  const Options& options_;
  SensorOptions sensor_options_;
  Problem problem_;
  std::unique_ptr<Measurements> measurements_;
  Pairing& pairing_;
  Residuals& recent_;
  RollingWindow window_;
  Segments segments_;
  double clock_ = 0.0;  ///< The seconds by which segments age.
  Parameters parameters_;
  Agreement agreement_;
  Publisher publisher_;
  Listener* listener_ = nullptr;

 private:
  void adopt_options(const Parameters& asked_before);

  const Kind& kind_;
  Trace* trace_ = nullptr;
  std::size_t trace_index_ = 0;
};

}  // namespace fastcal
