#pragma once

#include "streams/track.hpp"

namespace fastcal {

/// One sensor at a keyframe.
struct Snapshot {
  Coordinates pose = Coordinates::Zero();
  Coordinates rate = Coordinates::Zero();  ///< Per second.
  Eigen::Vector2d stated_variance = Eigen::Vector2d::Zero();
};

/// Both sensors at one moment.
struct Keyframe {
  double time = 0.0;    ///< On the reference's clock.
  double offset = 0.0;  ///< The clock offset that the two poses were paired under.
  bool joined = false;  ///< Both streams ran unbroken from the previous keyframe.
  Snapshot reference;
  Snapshot sensor;

  void visit(Archive& archive);
};

/// How far the reference moves or turns between keyframes.
struct KeyframeSpacing {
  double distance = 0.0;
  double angle = 0.0;
  bool paced = false;  ///< Slow motion gets closer keyframes, up to about 4 a second.
  double shortest_interval_s = 0.0;
};

/// Pairs two tracks at the stamps of the slower one, and keeps a pair whenever the reference has moved enough.
/// It waits for all the samples that a keyframe needs, so the order in which they arrive changes nothing.
class Keyframer {
 public:
  void set_spacing(const KeyframeSpacing& spacing);
  /// Once the sensor's scale is known, a keyframe also needs some motion of the sensor: a parked reference that jitters
  /// makes none.
  void expect_scale(double scale) { scale_ = scale; }
  void set_offset(double seconds);

  enum class Step { waiting, passed, keyframe };
  /// Moves on by one sample of the slower stream, unless it is waiting for more.
  Step step(const Track& reference, const Track& sensor, Keyframe& keyframe);
  /// Starts again from the oldest samples of the tracks.
  void rewind();
  /// No motion joins the next keyframe to the last.
  void cut() { has_last_ = false; }

  /// Both streams have been followed up to here, on the reference's clock.
  [[nodiscard]] Stamp stamp_ns() const { return stamp_ns_; }
  [[nodiscard]] Stamp offset_ns() const { return offset_ns_; }
  [[nodiscard]] Index reference_cursor() const { return next_reference_; }
  [[nodiscard]] Index sensor_cursor() const { return next_sensor_; }
  /// Moments that both streams covered, and keyframes at which the sensor's pose had not changed at all.
  [[nodiscard]] Index paired() const { return paired_; }
  [[nodiscard]] Index frozen() const { return frozen_; }

  void visit_counts(Archive& archive) { archive(paired_, frozen_); }
  void visit_buffers(Archive& archive);

 private:
  [[nodiscard]] bool far_from_last(const Sample& reference) const;

  struct Threshold {
    double distance_squared = 0.0;
    double cos_half_angle = 1.0;
    [[nodiscard]] bool passed(const Coordinates& from, const Coordinates& to, double scale = 1.0) const;
  };
  Threshold usual_;
  Threshold slow_;
  Threshold sensor_too_;
  Stamp min_interval_ns_ = 0;
  double scale_ = 0.0;  ///< Zero while unknown.
  Stamp offset_ns_ = 0;
  Stamp stamp_ns_ = -kMaxStamp;
  Index next_reference_ = 0;
  Index next_sensor_ = 0;
  bool has_last_ = false;
  Sample last_reference_;
  Sample last_sensor_;
  Index paired_ = 0;
  Index frozen_ = 0;
};

}  // namespace fastcal
