#include "odometry/lidar/sweep_matcher.hpp"

#include "model/limits.hpp"
#include "model/matrix.hpp"
#include "odometry/velocity.hpp"
#include "raw/sweep.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kKeySweeps = 5;  // Together they fill the space between one sweep's rings.
constexpr std::size_t kKeyPoints = 5000;
constexpr std::size_t kLaidPoints = 1200;
constexpr double kKeySweepM = 0.7;
constexpr double kKeySweepRad = 0.5;
constexpr double kSettledM = 2e-3;

/// The start is worth a few points, which is more than noisy normals seem to show along a corridor.
Vector start_information() {
  Vector sigmas(12);
  sigmas << Vector3::Constant(0.01), Vector3::Constant(0.002), Vector3::Constant(0.1), Vector3::Constant(0.05);
  return sigmas.cwiseAbs2().cwiseInverse();
}

}  // namespace

SweepMatcher::Match SweepMatcher::match(const CloudPoints& points, const LidarState& start, double slack) {
  if (!surfaces_) return {start};
  using Row = Eigen::Matrix<double, 12, 1>;  // A step of the pose in its own axes, then of the velocity.
  const CloudPoints some = sampled(points, kLaidPoints);
  const Pose& T_world_key = keys_.back().T_world_lidar;
  Pose T_key_lidar = T_world_key.inverse() * start.T_world_lidar;
  Match match{start};
  Vector from_start = Vector::Zero(12);
  for (int iteration = 0; iteration < kMaxIterations / 2; ++iteration) {
    Eigen::Matrix<double, 12, 12> H = Eigen::Matrix<double, 12, 12>::Zero();
    Row g = Row::Zero();
    match.fit = 0.0;
    const Matrix3 R = T_key_lidar.rotation.toRotationMatrix();
    for (const Eigen::Vector4f& point : some) {
      const Vector3 place = deskewed(point, match.state.velocity);
      const std::optional<Contact> contact = surfaces_->contact(R * place + T_key_lidar.translation, slack);
      if (!contact) continue;
      const Vector3 normal = R.transpose() * contact->normal;
      Row J;
      J << normal, place.cross(normal), point.w() * normal, point.w() * place.cross(normal);
      H.noalias() += (contact->weight() * J).lazyProduct(J.transpose());
      g += contact->weight() * contact->distance * J;
      match.fit += contact->fit / static_cast<double>(some.size());
    }
    // The start fades with the points, while they are given slack.
    const Vector prior = start_information() / (1.0 + std::pow(slack / 0.05, 2));
    const Vector step =
        -product(inverse_of(Matrix(H) + Matrix(prior.asDiagonal())), Vector(g + prior.cwiseProduct(from_start)));
    if (!step.allFinite()) return {start};
    from_start += step;
    T_key_lidar = T_key_lidar * Pose(step.head<3>(), exp_rotation(step.segment<3>(3)));
    match.state.velocity += step.tail<6>();
    const double moved_m = step.head<3>().norm() + 10.0 * step.segment<3>(3).norm();  // At a typical range.
    if (slack == 0.0 && moved_m < kSettledM) break;
    slack = std::min(slack, std::max(2.0 * moved_m, 0.25 * slack));
    if (slack < 0.05) slack = 0.0;
  }
  match.state.T_world_lidar = T_world_key * T_key_lidar;
  match.state.T_world_lidar.rotation.normalize();
  return match;
}

void SweepMatcher::offer(const CloudPoints& points, const LidarState& state) {
  if (!keys_.empty()) {
    const Vector6 apart = difference(state.T_world_lidar, keys_.back().T_world_lidar);
    if (apart.head<3>().norm() < kKeySweepM && apart.tail<3>().norm() < kKeySweepRad) return;
  }
  if (keys_.size() == kKeySweeps) keys_.pop_front();
  keys_.push_back({state.T_world_lidar, {}});
  for (const Eigen::Vector4f& point : sampled(points, kKeyPoints))
    keys_.back().points.emplace_back(deskewed(point, state.velocity).cast<float>());
  std::vector<Eigen::Vector3f> all;
  for (const Key& key : keys_) {
    const Eigen::Isometry3f T_newest_key = (state.T_world_lidar.inverse() * key.T_world_lidar).isometry().cast<float>();
    for (const Eigen::Vector3f& point : key.points) all.emplace_back(T_newest_key * point);
  }
  surfaces_.emplace(all, false);
}

}  // namespace fastcal::io
