#pragma once

#include <cstddef>

#include "fastcal/pose.hpp"

namespace fastcal {

/// What the estimator did at one keyframe. Times are seconds on the reference's clock.
struct KeyframeTrace {
  double time = 0.0;
  Pose T_world_reference;   ///< In the reference's world.
  Pose T_world_sensor;      ///< In the sensor's own world and units.
  bool after_gap = false;   ///< No motion joins this keyframe to the one before.
  double residual_m = 0.0;  ///< Of the step that ends here, under the estimate at the time.
  double residual_deg = 0.0;
  double window_entropy = 0.0;  ///< NaN until the window is full.
  double queue_entropy = 0.0;   ///< Of the queue's segments together; NaN while it is empty.
};

/// A window onto the estimator's inner workings, for the report and the experiments. `sensor` indexes Result::sensors.
class Trace {
 public:
  virtual ~Trace() = default;
  virtual void keyframe(std::size_t sensor, const KeyframeTrace& keyframe) = 0;
  /// The window from `begin` to `end` entered the queue.
  virtual void segment(std::size_t sensor, double begin, double end, double entropy) = 0;
  virtual void queue_solve(std::size_t sensor) = 0;
};

}  // namespace fastcal
