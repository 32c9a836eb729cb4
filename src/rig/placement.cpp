#include "rig/placement.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fastcal/error.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "rig/frame_names.hpp"

namespace fastcal::io {
namespace {

constexpr double kSameWallsRad = 10.0 * kDegree;  // A laser that is tilted further sees the floor or the ceiling.

/// A chain whose last edges are static, and lead from what also carries the other input.
void refuse_repeats(const RobotTree& tree, const InputReport& chain, const InputReport& other) {
  const std::string& carrier = chain.carrier_frame;
  if (carrier.empty() || carrier == chain.child_frame || chain.child_frame == other.child_frame) return;
  const std::vector<std::string> carried_by = tree.rigid_lineage(other.child_frame);
  const bool shared = carrier == other.carrier_frame ||
                      std::find(carried_by.begin(), carried_by.end(), carrier) != carried_by.end() ||
                      (is_base_name(carrier) && tree.between(carrier, other.child_frame));
  if (!shared) return;
  throw Error(fmt::format(
      "{} reaches {} from {} over static transforms only, and {} moves with {} too. That would only repeat the robot's "
      "description, right or wrong: give the sensor's own odometry, or its scans",
      printable(chain.location), excerpt(chain.child_frame), excerpt(carrier), printable(other.location),
      excerpt(carrier)));
}

}  // namespace

Placement::Placement(const RobotTree& tree, std::string tf_prefix, std::vector<PlacedInput> inputs)
    : tree_(tree), tf_prefix_(std::move(tf_prefix)), inputs_(std::move(inputs)) {
  for (PlacedInput& input : inputs_) {
    const InputReport& reference = *inputs_[0].report;
    if (&input != inputs_.data())
      refuse_repeats(tree_, *input.report, reference), refuse_repeats(tree_, reference, *input.report);
    find_frames(input);
    if (!input.given_joint.empty()) find_joint(input);
  }
}

std::string Placement::frame_named(const std::string& name) const { return io::frame_named(name, tree_, tf_prefix_); }

void Placement::find_frames(PlacedInput& input) const {
  const InputReport& report = *input.report;
  std::string child = frame_named(report.child_frame);
  input.world = frame_named(report.world_frame);
  // A detector's poses are those of the board in the camera, and it is the camera that is on the rig. Odometry that was
  // merely published the wrong way round keeps its frames.
  const auto is_on_rig = [&](const std::string& frame) {
    return std::any_of(inputs_.begin(), inputs_.end(), [&](const PlacedInput& other) {
      return &other != &input && tree_.between(frame_named(other.report->child_frame), frame);
    });
  };
  input.is_swapped = report.inverted != input.found_inverted && !input.world.empty() &&
                     (report.eye_to_hand || is_on_rig(input.world) || !is_on_rig(child));
  if (input.is_swapped) std::swap(child, input.world);
  const std::string named = frame_named(input.name);
  input.measured = child.empty() ? named : child;
  input.mounted = named != input.world && tree_.between(input.measured, named) ? named : input.measured;
  if (tree_.edge(optical_twin(input.measured)) != nullptr && report.is_from_pictures())
    input.mounted = input.measured = optical_twin(input.measured);
}

void Placement::find_joint(PlacedInput& input) const {
  for (const std::string& frame : tree_.rigid_lineage(input.mounted)) {
    const RobotTree::Edge* edge = tree_.edge(frame);
    if (edge == nullptr || (edge->name != input.given_joint && frame != frame_named(input.given_joint))) continue;
    if (edge->motion == RobotTree::Motion::moving || (edge->motion == RobotTree::Motion::parked && !edge->name.empty()))
      throw Error(fmt::format("--joint: {} is not a fixed joint", excerpt(input.given_joint)));
    input.joint_child = frame;
    return;
  }
  if (!input.joint_named) return;
  throw Error(fmt::format("--joint: {} is no fixed joint or link that holds {} in the robot's tree",
                          excerpt(input.given_joint), excerpt(input.mounted)));
}

std::optional<Pose> Placement::guess(std::size_t sensor) const {
  const PlacedInput& reference = inputs_[0];
  const PlacedInput& input = inputs_[sensor];
  if (input.given_guess) return input.given_guess;
  if (std::optional<Pose> described = tree_.between(reference.measured, input.measured)) return described;
  // Poses in a frame that is itself on the rig are a detector's, and will fit once they are inverted.
  const bool is_detector =
      !tree_.is_below(reference.measured, input.world) && !is_base_name(input.world) && input.world != reference.world;
  return is_detector ? tree_.between(reference.measured, input.world) : std::nullopt;
}

std::optional<double> Placement::reference_height() const {
  const std::string& frame = inputs_[0].measured;
  std::vector<std::string> candidates = tree_.rigid_lineage(frame);
  const std::vector<std::string> rest = tree_.below(candidates.back());
  candidates.insert(candidates.end(), rest.begin(), rest.end());
  for (const std::string& footprint : candidates) {
    if (!has_word(words_of(footprint), {"footprint"})) continue;
    if (footprint == frame) return 0.0;
    if (const std::optional<Pose> T_footprint_reference = tree_.between(footprint, frame))
      return T_footprint_reference->translation.z();
  }
  return std::nullopt;
}

std::optional<Quaternion> Placement::R_level_laser(std::size_t input) const {
  if (!inputs_[input].report->from_scans) return std::nullopt;
  // The root of the tree is taken to be level. Without one, so is a base or a laser, but no other reference.
  const PlacedInput& reference = inputs_[0];
  std::optional<Pose> T_root_reference =
      tree_.between(tree_.rigid_lineage(reference.measured).back(), reference.measured);
  if (!T_root_reference && (is_base_name(reference.measured) || reference.report->from_scans))
    T_root_reference = Pose();
  const std::optional<Pose> T_reference_laser = input == 0 ? Pose() : guess(input);
  if (!T_root_reference || !T_reference_laser) return Quaternion::Identity();
  const Vector3 up = (*T_root_reference * *T_reference_laser).rotation.conjugate() * Vector3::UnitZ();
  if (std::abs(up.z()) < std::cos(kSameWallsRad)) return Quaternion::Identity();
  const Vector3 axis = up.cross(std::copysign(1.0, up.z()) * Vector3::UnitZ());
  return exp_rotation(std::asin(axis.norm()) * axis.normalized());
}

bool Placement::is_world(const std::string& frame) const {
  return std::any_of(inputs_.begin(), inputs_.end(), [&](const PlacedInput& input) {
    return input.world == frame || tree_.between(input.world, frame);
  });
}

std::string Placement::moving_joint_between(std::size_t input, std::size_t other) const {
  const std::string& frame = inputs_[input].mounted;
  const std::string& other_frame = inputs_[other].mounted;
  const std::string top = tree_.rigid_lineage(frame).back();
  const std::string other_top = tree_.rigid_lineage(other_frame).back();
  if (top == other_top) return "";
  if (tree_.is_below(other_top, top)) return is_world(top) && !tree_.has(frame) ? "" : other_top;
  const RobotTree::Edge* edge = tree_.edge(top);
  if (edge == nullptr) return "";
  // TF also holds a sensor's own odometry, which hangs it from a world.
  const bool is_odometry =
      edge->publisher != RobotTree::Edge::kUrdf && !tree_.is_below(top, other_top) &&
      (is_world(edge->parent) || (tree_.edge(edge->parent) == nullptr && !tree_.has(edge->parent)));
  const bool is_own_odometry = edge->parent == inputs_[input].world && top == inputs_[input].measured &&
                               edge->publisher != RobotTree::Edge::kUrdf;
  return is_odometry || is_own_odometry ? "" : top;
}

}  // namespace fastcal::io
