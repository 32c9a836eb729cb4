#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "job/inputs.hpp"

namespace fastcal::job {

/// Works out how far a job has come, tells the front end, and passes on its wish to stop.
class Progress {
 public:
  using Listener = std::function<bool(const char* stage, double fraction)>;

  /// Thrown to stop while a bag is read, when there is no state to save yet.
  struct Stopped {};

  explicit Progress(Listener listener) : listener_(std::move(listener)) {}

  /// From now on, taking poses from these inputs counts as progress. They must not outlive this object.
  void watch(io::OpenInputs& opened);
  void reading_bag(const char* stage, double fraction);

  /// The estimator has come to this time on the reference's clock.
  void reached(double time) { time_reached_ = time; }
  /// Tells the listener. False when the job should stop.
  bool report();

  [[nodiscard]] bool was_stopped() const { return stopped_; }

 private:
  class WatchedSource;

  bool tell(const char* stage, double fraction);

  Listener listener_;
  std::vector<std::shared_ptr<const io::InputReport>> reports_;
  double first_time_ = 0.0;
  Stamp newest_read_ns_ = 0;
  std::optional<double> time_reached_;
  bool stopped_ = false;
};

}  // namespace fastcal::job
