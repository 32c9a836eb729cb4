#pragma once

#include "online/driver.hpp"

namespace fastcal {

/// Algorithm 1 of the paper: all that it knows is its queue, and segments decay by the clock.
class PaperAlgorithm final : public Driver {
 public:
  explicit PaperAlgorithm(const DriverSetup& setup) : Driver(setup, 2 * Index{setup.options.window_size}) {}
  Event advance() override;

  /// A segment expires once λ exp(−λ t) < 0.001, with t in seconds.
  static bool has_decayed(double age_s, double time_decay) { return time_decay * std::exp(-time_decay * age_s) < 1e-3; }

 private:
  std::optional<SegmentQueue::Entry> select(const Segment& window);
  void solve_queue();
  void step_clock(double offset) override;
  [[nodiscard]] NormalEquations equations() const override {
    const Residuals& queued = measurements_->kept();
    return queued.linearise({0, queued.end()}, parameters_);
  }
};

}  // namespace fastcal
