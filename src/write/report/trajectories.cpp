#include "write/report/trajectories.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>

namespace fastcal::report {
namespace {

constexpr std::size_t kStretchSteps = 80;  // 12 m at the default keyframe spacing: a few turns, and little drift.
constexpr std::size_t kRecentSteps = 25 * kStretchSteps;

double turn_of(const Pose& motion) { return log_rotation(motion.rotation).norm(); }

template <typename Motion>
Path chain(const std::vector<Step>& steps, const Motion& motion_of) {
  Path path;
  if (!steps.empty()) path.push_back({steps.front().x, Vector3::Zero()});
  Pose T_start_reference;
  for (const Step& step : steps) {
    T_start_reference = T_start_reference * motion_of(step);
    path.push_back({step.x, T_start_reference.translation});
  }
  return path;
}

}  // namespace

void Trajectories::add(double x, const KeyframeTrace& keyframe, bool runs_on) {
  const Pose motion = last_.T_world_reference.inverse() * keyframe.T_world_reference;
  const double seconds = keyframe.time - last_.time;
  const bool joined = !keyframe.after_gap && !route_.all().empty();
  if (joined && seconds > 0.0) {
    recent_.push_back({x, motion, last_.T_world_sensor.inverse() * keyframe.T_world_sensor});
    if (recent_.size() > kRecentSteps) recent_.pop_front();
    top_speed_ = std::max(top_speed_, motion.translation.norm() / seconds);
    top_turn_rate_ = std::max(top_turn_rate_, turn_of(motion) / seconds);
  }
  // A gap may be the other sensor's. The reference's motion across it is real if the rig has been seen to go that fast.
  const bool plausible =
      runs_on && motion.translation.norm() <= top_speed_ * seconds && turn_of(motion) <= top_turn_rate_ * seconds;
  if (joined || plausible) {
    T_start_reference_ = T_start_reference_ * motion;
    T_start_reference_.rotation.normalize();
  }
  last_ = keyframe;

  const PathPoint point{x, T_start_reference_.translation};
  Extremes<PathPoint> extremes;
  for (auto& ends : extremes.axes) ends = {point, point};
  route_.add(x, extremes);
}

Path Trajectories::route() const {
  Path path;
  for (const auto& bucket : route_.all()) {
    for (const auto& ends : bucket.summary.axes) {
      if (ends) path.insert(path.end(), {ends->low, ends->high});
    }
  }
  std::stable_sort(path.begin(), path.end(), [](const PathPoint& a, const PathPoint& b) { return a.x < b.x; });
  const auto same = [](const PathPoint& a, const PathPoint& b) { return a.x == b.x; };
  path.erase(std::unique(path.begin(), path.end(), same), path.end());
  return path;
}

std::vector<Step> Trajectories::stretch(double earliest_x) const {
  auto first = std::find_if(recent_.begin(), recent_.end(), [&](const Step& step) { return step.x >= earliest_x; });
  const auto length = std::min(static_cast<std::ptrdiff_t>(kStretchSteps), recent_.end() - first);
  auto best = first;
  double more_than_best = 0.0;
  for (; first + length != recent_.end(); ++first) {
    more_than_best += turn_of(first[length].reference) - turn_of(first->reference);
    if (more_than_best < 0.0) continue;
    more_than_best = 0.0;
    best = first + 1;
  }
  return {best, best + length};
}

std::vector<Step> with_sensors_turns(std::vector<Step> steps, const Quaternion& R_reference_sensor) {
  for (Step& step : steps)
    step.reference.rotation = R_reference_sensor * step.sensor.rotation * R_reference_sensor.conjugate();
  return steps;
}

Path reference_path(const std::vector<Step>& steps) {
  return chain(steps, [](const Step& step) { return step.reference; });
}

Path predicted_path(const std::vector<Step>& steps, const Pose& T_reference_sensor, double scale) {
  return chain(steps, [&](const Step& step) {
    const Pose motion =
        T_reference_sensor * Pose(scale * step.sensor.translation, step.sensor.rotation) * T_reference_sensor.inverse();
    return Pose(motion.translation, step.reference.rotation);
  });
}

double separation(const Path& a, const Path& b) {
  double sum = 0.0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i].minus(b[i]).squaredNorm();
  return a.empty() ? 0.0 : std::sqrt(sum / static_cast<double>(a.size()));
}

Eigen::Matrix<double, 2, 3> plane_of(const Path& path) {
  Vector3 mean = Vector3::Zero();
  for (const PathPoint& point : path) mean += point.position / static_cast<double>(path.size());
  Matrix3 scatter = Matrix3::Zero();
  for (const PathPoint& point : path) scatter += (point.position - mean) * (point.position - mean).transpose();
  Eigen::SelfAdjointEigenSolver<Matrix3> solver;
  solver.computeDirect(scatter);
  // Up is z for a body and -y for a camera. Seen from there, left turns look like left turns.
  Vector3 up = solver.eigenvectors().col(0);
  if (up.z() - up.y() < 0.0) up = -up;
  Vector3 along = solver.eigenvectors().col(2);
  if (along.dot(mean) < 0.0) along = -along;
  Eigen::Matrix<double, 2, 3> plane;
  plane << along.transpose(), up.cross(along).transpose();
  return plane;
}

}  // namespace fastcal::report
