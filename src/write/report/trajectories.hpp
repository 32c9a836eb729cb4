#pragma once

// The reference's path, and the path that a sensor's odometry predicts for it.

#include <cstddef>
#include <deque>
#include <vector>

#include "geometry/rotation.hpp"
#include "model/trace.hpp"
#include "write/report/thinning.hpp"

namespace fastcal::report {

struct PathPoint {
  double x;  ///< On the timeline.
  Vector3 position;

  [[nodiscard]] Vector3 minus(const PathPoint& other) const { return position - other.position; }
};

/// Positions in the frame that the reference had at the start of the path.
using Path = std::vector<PathPoint>;

/// How both sensors moved from one keyframe to the next, each in its own frame and units.
struct Step {
  double x;
  Pose reference;
  Pose sensor;
};

class Trajectories {
 public:
  explicit Trajectories(std::size_t capacity) : route_(capacity) {}

  /// `runs_on` is false for the first keyframe and after a cut in the timeline.
  void add(double x, const KeyframeTrace& keyframe, bool runs_on);
  void thin(std::size_t most) { route_.thin(most); }

  /// The reference's whole path, with its resets and jumps taken out.
  [[nodiscard]] Path route() const;
  /// Of the recent steps from `earliest_x` on, the stretch that turns the most: short, so that drift stays small, and
  /// picked by the reference's motion alone, so that the choice cannot flatter the result.
  [[nodiscard]] std::vector<Step> stretch(double earliest_x) const;

 private:
  Buckets<Extremes<PathPoint>> route_;
  std::deque<Step> recent_;
  KeyframeTrace last_;
  Pose T_start_reference_;
  double top_speed_ = 0.0;
  double top_turn_rate_ = 0.0;
};

/// The reference turns as the sensor did. Wheels turn wrongly, which bends their steps as no mount does.
std::vector<Step> with_sensors_turns(std::vector<Step> steps, const Quaternion& R_reference_sensor);
Path reference_path(const std::vector<Step>& steps);
/// The same path, going by the sensor's steps: A = X B X⁻¹. It keeps the reference's headings, since a drift in
/// those would soon outweigh any error of the mount.
Path predicted_path(const std::vector<Step>& steps, const Pose& T_reference_sensor, double scale);
/// The root mean square distance between two paths over the same steps.
double separation(const Path& a, const Path& b);
/// Two rows: the longest direction of a path, and the second longest.
Eigen::Matrix<double, 2, 3> plane_of(const Path& path);

}  // namespace fastcal::report
