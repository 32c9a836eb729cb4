#include "rig/joints.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fastcal/calibrate.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "write/phrases.hpp"

namespace fastcal::io {
namespace {

// Beyond its own uncertainty, a difference must exceed these to be worth an edit.
constexpr double kSignificantM = 0.002;
constexpr double kSignificantDeg = 0.05;

/// A chain whose last edges are static, and lead from what also carries the other input.
void refuse_repeats(const RobotTree& tree, const InputReport& chain, const InputReport& other) {
  const std::string& carrier = chain.carrier_frame;
  if (carrier.empty() || carrier == chain.child_frame || chain.child_frame == other.child_frame) return;
  const bool shared = carrier == other.carrier_frame || tree.is_below(other.child_frame, carrier) ||
                      (is_base_frame(carrier) && tree.between(carrier, other.child_frame));
  if (!shared) return;
  throw Error(fmt::format(
      "{} reaches {} from {} over static transforms only, and {} moves with {} too. That would only repeat the robot's "
      "description, right or wrong: give the sensor's own odometry, or its scans",
      printable(chain.location), excerpt(chain.child_frame), excerpt(carrier), printable(other.location),
      excerpt(carrier)));
}

/// The frames of one device share the first word of their names, as camera_link and camera_depth_frame do.
bool is_inside_device(const std::string& frame, const std::string& parent) {
  const auto first_word = [](const std::string& name) { return name.substr(0, name.find('_', name.rfind('/') + 1)); };
  return !is_base_frame(parent) &&
         (frame.find("optical") != std::string::npos || first_word(frame) == first_word(parent));
}

}  // namespace

Mounts::Mounts(RobotTree tree, const OpenInputs& opened) : tree_(std::move(tree)) {
  for (std::size_t i = 0; i < opened.inputs.size(); ++i) {
    const InputReport& report = *opened.reports[i];
    const std::string& name = opened.inputs[i].name;
    if (i > 0) refuse_repeats(tree_, report, *opened.reports[0]), refuse_repeats(tree_, *opened.reports[0], report);
    const std::string child =
        report.child_frame.substr(std::min(report.child_frame.find_first_not_of('/'), report.child_frame.size()));
    const std::string measured = report.inverted ? "" : child.empty() ? name : child;
    frames_.push_back(
        {measured, tree_.between(measured, name) ? name : measured, report.named_by_topic && !tree_.has(name)});
  }
}

std::optional<Pose> Mounts::guess(std::size_t sensor) const {
  return tree_.between(frames_[0].measured, frames_[sensor].measured);
}

std::optional<double> Mounts::reference_height() const {
  const std::string& frame = frames_[0].measured;
  const std::string footprint = frame.substr(0, frame.rfind('/') + 1) + "base_footprint";
  if (frame == footprint) return 0.0;
  const std::optional<Pose> T_footprint_reference = tree_.between(footprint, frame);
  return T_footprint_reference ? std::optional(T_footprint_reference->translation.z()) : std::nullopt;
}

/// The child of the joint that holds this input's device, and no other input, to the robot.
std::string Mounts::mount_of(std::size_t input) const {
  std::string frame = frames_[input].mounted;
  for (const RobotTree::Edge* up = tree_.edge(frame); up != nullptr && is_inside_device(frame, up->parent);
       up = tree_.edge(frame)) {
    const auto carries = [&](const Frames& other) {
      return !tree_.is_below(other.mounted, frame) && tree_.is_below(other.mounted, up->parent);
    };
    if (tree_.edge(up->parent) == nullptr || std::any_of(frames_.begin(), frames_.end(), carries)) break;
    frame = up->parent;
  }
  return frame;
}

bool Mounts::corrects_reference(std::size_t sensor) const {
  const std::string& reference = frames_[0].mounted;
  const std::string& frame = frames_[sensor].mounted;
  return tree_.is_below(reference, frame) ||
         (is_base_frame(frame) && !is_base_frame(reference) && !tree_.is_below(frame, reference));
}

Joint Mounts::correct(std::size_t sensor, const Estimate& estimate, RobotTree& corrected) const {
  const auto within = [&](const std::string& a, const std::string& b) { return tree_.between(a, b).value_or(Pose()); };
  const Pose T_reference_sensor = within(frames_[0].mounted, frames_[0].measured) * estimate.T_reference_sensor() *
                                  within(frames_[sensor].measured, frames_[sensor].mounted);
  const bool reversed = corrects_reference(sensor);
  const std::size_t moving = reversed ? 0 : sensor;
  const std::string& fixed = frames_[reversed ? sensor : 0].mounted;
  const std::optional<Pose> described = guess(sensor);

  // A part that the tree does not join to the rest is joined at its root, which has no parent yet.
  Joint joint;
  joint.child = described ? mount_of(moving) : tree_.lineage(frames_[moving].mounted).back();
  const RobotTree::Edge* edge = tree_.edge(joint.child);
  joint.parent = edge != nullptr ? edge->parent : fixed;
  joint.corrected = corrected.between(joint.parent, fixed).value_or(Pose()) *
                    (reversed ? T_reference_sensor.inverse() : T_reference_sensor) *
                    within(frames_[moving].mounted, joint.child);
  if (edge != nullptr && described) {
    const Vector6 change = difference(joint.corrected, edge->T_parent_child);
    joint.name = edge->name;
    joint.was = edge->T_parent_child;
    joint.translation_m = change.head<3>().norm();
    joint.rotation_deg = change.tail<3>().norm() / kDegree;
    joint.significant = check(estimate, *described, kSignificantM, kSignificantDeg).verdict == Verdict::outside;
  }
  corrected.set(joint.child, {joint.parent, joint.corrected});
  const Quaternion R_parent_reference = corrected.between(joint.parent, frames_[0].measured).value_or(Pose()).rotation;
  for (const Vector6& held : estimate.held) joint.held.push_back(turned(R_parent_reference, held));
  return joint;
}

void Mounts::find_joints(Result& result) const {
  // The other sensors were measured from the reference, so its own joint is corrected first.
  RobotTree corrected = tree_;
  for (const bool of_reference : {true, false}) {
    for (std::size_t sensor = 1; sensor < frames_.size(); ++sensor) {
      Estimate& estimate = result.sensors[sensor - 1];
      const Frames& frames = frames_[sensor];
      if (corrects_reference(sensor) != of_reference || !is_trustworthy(estimate.status) || frames.measured.empty() ||
          frames_[0].measured.empty())
        continue;
      if (frames.mounted == frames_[0].mounted) {
        estimate.export_refusal = fmt::format(
            "its driver already gives the pose of {}, so this is the error of a joint, and no mount. Name the input "
            "after the "
            "sensor's frame in the robot's tree, as in camera_link=INPUT",
            printable(frames.measured));
      } else if (!tree_.empty() && (frames.named_by_topic || frames_[0].named_by_topic)) {
        estimate.export_refusal = fmt::format(
            "{} is a topic, and no frame of the robot. Name that input after its frame, as in camera_link=INPUT",
            printable(frames.named_by_topic ? frames.measured : frames_[0].measured));
      } else if (tree_.has(frames.mounted) || tree_.has(frames_[0].mounted)) {
        estimate.joint = correct(sensor, estimate, corrected);
      }
    }
  }
}

}  // namespace fastcal::io
