#pragma once

// The parts of a sensor's track over which sweeps are laid on each other.

#include "fastcal/options.hpp"
#include "raw/sensor_track.hpp"

namespace fastcal::io {

/// A sensor's motion over a few seconds, in the frame that it had at their start.
class Stretch {
 public:
  struct State {
    Pose T_start_sensor;
    Vector6 velocity = Vector6::Zero();  ///< In the sensor's axes.
  };

  /// Of a sensor at rest.
  Stretch() = default;
  /// Through the poses from the first of `keyframes` to the last, which must be unbroken.
  Stretch(const SensorTrack& track, const std::vector<std::size_t>& keyframes);

  [[nodiscard]] Stamp start_ns() const { return start_ns_; }
  [[nodiscard]] double seconds() const { return knots_.empty() ? 0.0 : knots_.back().seconds; }
  /// Their numbers in the track.
  [[nodiscard]] const std::vector<std::size_t>& keyframes() const { return keyframes_; }
  /// The stamps of `count` keyframes at which it moves steadily, spread evenly; fewer if it has no more.
  [[nodiscard]] std::vector<Stamp> keyframes_ns(std::size_t count) const;
  /// A cubic between its poses, and a constant velocity beyond them.
  [[nodiscard]] State at(double seconds) const;

 private:
  struct Knot : State {
    double seconds;
    Vector6 step = Vector6::Zero();      ///< To the next, as a translation and a rotation vector...
    Vector6 end_rate = Vector6::Zero();  ///< ...and the rate of that on arriving.
  };

  Stamp start_ns_ = 0;
  std::vector<std::size_t> keyframes_;
  std::vector<Stamp> keyframes_ns_;
  std::vector<Knot> knots_;
};

/// The paper's selection: of all windows of keyframes after `since_ns`, those of least entropy that do not overlap,
/// the best first. They turn, which brings what one sensor saw into the view of another. The newest window
/// always comes last, since the answer is to hold at the end.
std::vector<Stretch> informative_stretches(const SensorTrack& track, Stamp since_ns, std::size_t most,
                                           std::size_t window_keyframes, const Options& options);

}  // namespace fastcal::io
