#include "rig/stream_traits.hpp"

#include "geometry/quantile.hpp"
#include "geometry/rotation.hpp"

namespace fastcal::io {
namespace {

constexpr double kStepM = 0.1;      // Logs round their positions to a millimetre.
constexpr double kMostSlip = 0.05;  // That rounding, and a heading in whole degrees, stay below this.
constexpr double kMostSteps = 0.9;  // The rest may be resets. A sensor off the axle slides only while it turns.
constexpr std::size_t kEnoughSteps = 2000;
constexpr double kOutOfPlane = 1e-6;  // Floats' rounding.

}  // namespace

bool StreamTraits::may_be_wheels() const { return slip < kMostSlip; }

StreamTraits traits_of(const BagStream& stream) {
  if (stream.kind != SensorKind::pose || stream.origin != BagStream::Origin::recorded) return {};
  std::vector<double> slips;
  std::vector<double> lifts;
  std::optional<Pose> last;
  Vector6 sum = Vector6::Zero();
  double distance = 0.0;
  double allowance = 0.0;
  for (const Observation& sample : stream.samples) {
    const bool is_pose = sample.values.allFinite() && std::abs(sample.values.tail<4>().norm() - 1.0) < 0.1;
    const Pose now(sample.pose().translation, sample.pose().rotation.normalized());
    const std::optional<Pose> before = std::exchange(last, is_pose ? std::optional(now) : std::nullopt);
    if (!before || !is_pose) continue;
    const Pose step = before->inverse() * now;
    const Vector3 turn = log_rotation(step.rotation);
    const Vector3 travel = exp_rotation(-0.5 * turn) * step.translation;
    sum.head<3>() += travel;
    sum.tail<3>() += turn;
    distance += travel.norm();
    allowance += 0.5 * std::abs(turn.z()) * travel.norm();  // A driver may integrate with the heading at either end.
    if (distance < kStepM) continue;
    lifts.push_back((std::abs(sum[2]) + sum.segment<2>(3).norm()) / distance);
    slips.push_back(lifts.back() + std::max(std::abs(sum[1]) - allowance, 0.0) / distance);
    sum.setZero();
    distance = allowance = 0.0;
    if (slips.size() == kEnoughSteps) break;
  }
  if (slips.empty()) return {};
  return {quantile(slips, kMostSteps), quantile(lifts, kMostSteps) < kOutOfPlane};
}

bool is_named_as_wheels(const BagStream& stream) {
  const std::string& topic = stream.selection.topic;
  const bool is_edge_from_odom = !stream.selection.child.empty() && has_word(words_of(stream.world_frame), {"odom"});
  return topic == "/odom" || is_edge_from_odom || mentions(topic, {"wheel", "controller", "drive", "mecanum", "omni"});
}

bool is_copy_of(const BagStream& edge, const BagStream& topic) {
  if (edge.selection.child.empty() || !topic.selection.child.empty() || topic.samples.size() < 2 ||
      edge.world_frame != topic.world_frame || edge.child_frame != topic.child_frame)
    return false;
  const Vector3 halfway = topic.samples[topic.samples.size() / 2].pose().translation;
  return std::any_of(edge.samples.begin(), edge.samples.end(),
                     [&](const Observation& sample) { return sample.pose().translation == halfway; });
}

Derivation derivation_of(const BagStream& stream, const StreamTraits& traits, const Devices& devices) {
  const bool has_frame = !stream.child_frame.empty();
  if (stream.kind != SensorKind::pose || stream.origin != BagStream::Origin::recorded ||
      (has_frame && !devices.is_chassis(stream.child_frame)))
    return Derivation::none;
  const std::string& topic = stream.selection.topic;
  // Poses of no frame that leave the plane are more likely a camera's own.
  if ((has_frame || traits.is_planar) &&
      !has_word(words_of(topic), {"gps", "gnss", "ins", "oxts", "mocap", "vicon", "vrpn", "truth"})) {
    const bool is_named_so = has_word(words_of(stream.world_frame), {"map"}) ||
                             mentions(topic, {"slam", "scanmatch", "rf2o", "loam"}) ||
                             has_word(words_of(topic), {"scan", "laser", "lidar", "icp", "kiss", "lio", "dlio", "ndt"});
    const bool slides = traits.is_planar && !traits.may_be_wheels() && !is_named_as_wheels(stream) &&
                        !has_word(words_of(topic), {"odom", "odometry"});
    if (is_named_so || slides) return Derivation::localisation;
  }
  if (mentions(topic, {"amcl"})) return Derivation::localisation;
  return mentions(topic, {"filtered", "ekf", "ukf", "fused", "combined"}) ? Derivation::fusion : Derivation::none;
}

}  // namespace fastcal::io
