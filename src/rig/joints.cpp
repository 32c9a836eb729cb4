#include "rig/joints.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "estimation/held.hpp"
#include "fastcal/calibrate.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "model/status.hpp"
#include "rig/comparison.hpp"
#include "rig/devices.hpp"
#include "rig/estimates.hpp"
#include "rig/mount.hpp"
#include "rig/wheels.hpp"

namespace fastcal::io {
namespace {

// A maker's nominal frames are not off by more than these.
constexpr double kFactoryM = 0.01;
constexpr double kFactoryDeg = 0.5;

class JointFinder {
 public:
  JointFinder(const Placement& placement, bool only_significant, Result& result, Findings& findings)
      : only_significant_(only_significant),
        placement_(placement),
        inputs_(placement.inputs()),
        tree_(placement.tree()),
        result_(result),
        findings_(findings),
        anchor_(choose_anchor(placement, result)),
        fixed_(inputs_[anchor_].mounted),
        devices_(tree_, seems_wheels(placement, result, anchor_) ? fixed_ : ""),
        corrected_(tree_) {}

  void run() {
    for (std::size_t input = 0; input < inputs_.size(); ++input) {
      if (input == anchor_ || !can_place(input)) continue;
      Estimate estimate = relative(in_reference(anchor_), in_reference(input));
      if (inputs_[anchor_].report->from_scans || inputs_[input].report->from_scans)
        estimate = with_assumed_tilt(estimate, placement_.R_level_laser(anchor_), placement_.R_level_laser(input),
                                     std::nullopt);
      in_anchor_.emplace(input, estimate);
    }
    const Devices::Evidence evidence{measured_frames(), fixed_,
                                     [&](const std::string& link) { return moves_as_one(link); }};
    // Parents first, so that a sensor on another is corrected only by what is left.
    std::map<std::pair<std::size_t, std::string>, std::vector<std::size_t>> by_child;
    for (const auto& [input, estimate] : in_anchor_) {
      if (const std::optional<std::string> child = child_for(input, evidence))
        by_child[{tree_.rigid_lineage(*child).size(), *child}].push_back(input);
    }
    for (const auto& [child, members] : by_child) correct(child.second, members);
  }

 private:
  /// The reference has no estimate of its own, so its joint goes with the anchor's.
  Estimate& holder_of(std::size_t input) { return result_.sensors[(input == 0 ? anchor_ : input) - 1]; }

  bool refuse(std::size_t input, Code code, const std::string& why) {
    Estimate& holder = holder_of(input);
    holder.export_refusal = why;
    FindingsAbout{holder.name, findings_}(code, why);
    return false;
  }

  bool can_place(std::size_t input) {
    const PlacedInput& placed = inputs_[input];
    if (const std::string joint = placement_.moving_joint_between(input, anchor_); !joint.empty()) {
      return refuse(
          input, Code::behind_moving_joint,
          fmt::format("the joint from {} to {} can move, and lies between {} and {}, so no fixed joint follows. Record "
                      "/tf while it stands still, or compare the sensor with a TF chain that ends beyond it",
                      printable(tree_.edge(joint)->parent), printable(joint), printable(fixed_),
                      printable(placed.mounted)));
    }
    if (!is_trustworthy(holder_of(input).status)) return false;
    const bool may_be_moved = placed.report->kind == SensorKind::pose && placed.report->tracks.empty();
    const bool is_base = may_be_moved ? devices_.is_chassis(placed.mounted) : devices_.is_body(placed.mounted);
    if (placed.mounted == fixed_ || (is_base && placed.joint_child.empty() && tree_.between(fixed_, placed.mounted))) {
      return refuse(
          input, Code::no_mount,
          fmt::format(
              "its driver already gives the pose of {}, so this is the error of a joint, and no mount. Name the "
              "input after the sensor's frame in the robot's tree, as in camera_link=INPUT",
              printable(placed.measured)));
    }
    for (const PlacedInput* one : {&placed, &inputs_[anchor_]}) {
      if (tree_.empty() || !one->has_no_frame() || tree_.has(one->measured)) continue;
      return refuse(
          input, Code::no_mount,
          fmt::format(
              "{} is a topic, and no frame of the robot. Name that input after its frame, as in camera_link=INPUT",
              printable(one->measured)));
    }
    if (const PlacedInput& anchor = inputs_[anchor_]; anchor_ == 0 && is_detector(anchor, placed)) {
      return refuse(
          input, Code::no_mount,
          fmt::format("{} gives what a camera of this robot sees. Give the arm first, and the camera's joint follows",
                      printable(anchor.name)));
    }
    // With no tree, the inputs' names are frames enough, unless inverting has made them the wrong ones.
    return tree_.has(placed.mounted) || tree_.has(fixed_) || placed.is_swapped || inputs_[anchor_].is_swapped;
  }

  /// Its poses are in a camera on the arm's hand. Inverting the arm's then gives the marker's place, not the camera's.
  [[nodiscard]] bool is_detector(const PlacedInput& input, const PlacedInput& arm) const {
    return arm.is_swapped && !input.is_swapped && mentions(input.world, {"optical"}) &&
           tree_.between(input.world, arm.world);
  }

  [[nodiscard]] Pose within(const std::string& a, const std::string& b) const {
    return tree_.between(a, b).value_or(Pose());
  }

  /// Of the input's own frame.
  [[nodiscard]] Estimate in_reference(std::size_t input) const {
    Estimate exact;
    exact.status = Status::converged;
    return between_frames(Pose(), input == 0 ? exact : result_.sensors[input - 1],
                          within(inputs_[input].measured, inputs_[input].mounted));
  }

  /// The best known of them. An IMU's position is known far less well than an odometry's.
  [[nodiscard]] std::size_t best_of(const std::vector<std::size_t>& members) const {
    const auto rank = [&](std::size_t input) {
      const Estimate& estimate = in_anchor_.at(input);
      return std::tuple(estimate.kind != SensorKind::pose, estimate.held.size(), estimate.covariance.trace());
    };
    return *std::min_element(members.begin(), members.end(),
                             [&](std::size_t a, std::size_t b) { return rank(a) < rank(b); });
  }

  /// Whether the data shows that two sensors do not lie to each other as the tree has them.
  [[nodiscard]] bool differ(std::size_t a, std::size_t b, double max_m, double max_deg) const {
    const std::optional<Pose> described = tree_.between(inputs_[a].mounted, inputs_[b].mounted);
    return a != b && described &&
           check(relative(in_anchor_.at(a), in_anchor_.at(b)), *described, max_m, max_deg).verdict == Verdict::outside;
  }

  [[nodiscard]] bool moves_as_one(const std::string& link) const {
    std::vector<std::size_t> members;
    for (const auto& [input, estimate] : in_anchor_) {
      if (tree_.is_below(inputs_[input].mounted, link) && !rides_on_another(input, link)) members.push_back(input);
    }
    return std::none_of(members.begin(), members.end(),
                        [&](std::size_t one) { return differ(best_of(members), one, kSignificantM, kSignificantDeg); });
  }

  /// Its device lies wholly below the link, so it has a joint of its own whatever the link does.
  [[nodiscard]] bool rides_on_another(std::size_t input, const std::string& link) const {
    return !tree_.is_below(link, devices_.root_of(inputs_[input].mounted, {measured_frames(), fixed_}));
  }

  [[nodiscard]] std::vector<std::string> measured_frames() const {
    std::vector<std::string> frames;
    frames.reserve(in_anchor_.size());
    for (const auto& [input, estimate] : in_anchor_) frames.push_back(inputs_[input].mounted);
    return frames;
  }

  /// The child of the joint that takes this input's correction.
  std::optional<std::string> child_for(std::size_t input, const Devices::Evidence& evidence) {
    const PlacedInput& placed = inputs_[input];
    // A part that the tree does not join to the rest is joined at its root.
    if (!tree_.between(fixed_, placed.mounted)) return tree_.rigid_lineage(placed.mounted).back();
    if (!placed.joint_child.empty() && tree_.is_below(fixed_, placed.joint_child)) {
      throw Error(fmt::format("--joint: {} holds {} too, so it cannot move the one against the other",
                              excerpt(placed.given_joint), excerpt(fixed_)));
    }
    if (!placed.joint_child.empty()) return placed.joint_child;
    std::string child = devices_.root_of(placed.mounted, evidence);
    const RobotTree::Edge* edge = tree_.edge(child);
    // An arm's detector whose optical frame hangs straight from the hand or the base has no other joint.
    const bool is_hand_eye = (placed.is_swapped || placed.report->has_board()) && tree_.is_below(fixed_, edge->parent);
    const char* why = tree_.is_below(fixed_, child) ? "it also carries the sensor that it was compared with"
                      : edge->motion != RobotTree::Motion::fixed ? "its joint can move"
                      : devices_.is_factory_frame(child) && !is_hand_eye
                          ? "it is an optical frame or a driver's, and no link above it can move for it alone"
                          : nullptr;
    if (why == nullptr) return child;
    refuse(input, Code::no_joint_to_edit,
           fmt::format("{} is not moved, since {}. --joint {} overrules that", printable(child), why,
                       shell_quote(placed.name + "=JOINT")));
    return std::nullopt;
  }

  /// Where the held directions stay: at the user's guess, or else where the joints so far leave the sensor.
  [[nodiscard]] std::optional<Pose> expected_in_anchor(std::size_t input) const {
    const auto guessed = [&](std::size_t one) -> std::optional<Pose> {
      const std::optional<Pose> guess = one == 0 ? Pose() : placement_.guess(one);
      return guess ? std::optional(*guess * within(inputs_[one].measured, inputs_[one].mounted)) : std::nullopt;
    };
    const std::optional<Pose> of_anchor = guessed(anchor_);
    const std::optional<Pose> own = guessed(input);
    if (own && of_anchor && (inputs_[input].given_guess || inputs_[anchor_].given_guess))
      return of_anchor->inverse() * *own;
    return corrected_.between(fixed_, inputs_[input].mounted);
  }

  void correct(const std::string& child, const std::vector<std::size_t>& members) {
    const std::size_t best = best_of(members);
    const std::string& frame = inputs_[best].mounted;
    const Estimate& estimate = in_anchor_.at(best);
    Pose T_anchor_sensor = estimate.T_reference_sensor();
    if (const std::optional<Pose> expected = expected_in_anchor(best))
      T_anchor_sensor = moved(*expected, judged_difference(estimate.held, T_anchor_sensor, *expected));

    const bool is_described = tree_.between(fixed_, frame).has_value();
    const RobotTree::Edge edge = is_described ? *tree_.edge(child) : RobotTree::Edge{fixed_, Pose()};
    const Pose T_parent_anchor = corrected_.between(edge.parent, fixed_).value_or(Pose());
    Joint joint{edge.name,
                edge.parent,
                child,
                std::nullopt,
                T_parent_anchor * T_anchor_sensor * within(frame, child),
                between_frames(T_parent_anchor, estimate, Pose()).held};
    joint.tf_prefix = placement_.tf_prefix();
    joint.only_significant = only_significant_;
    joint.carries = carried_by(child);
    if (is_described) {
      const Vector6 change = difference(joint.corrected, edge.T_parent_child);
      joint.was = edge.T_parent_child;
      joint.translation_m = change.head<3>().norm();
      joint.rotation_deg = change.tail<3>().norm() / kDegree;
      joint.significant = is_significant(best, child);
    }
    if (!keeps_joint(holder_of(best).status, joint)) {
      corrected_.set(child, {joint.parent, joint.corrected});
      moved_by_.emplace(child, best);
    }
    for (const std::size_t member : members) holder_of(member).joint = joint;
    tell_of(joint, best, members);
  }

  /// A sensor on another is judged against that one, whose correction it shares.
  [[nodiscard]] bool is_significant(std::size_t input, const std::string& child) const {
    for (const std::string& above : tree_.rigid_lineage(child)) {
      if (const auto carrier = moved_by_.find(above); carrier != moved_by_.end())
        return differ(carrier->second, input, kSignificantM, kSignificantDeg);
    }
    return check(in_anchor_.at(input), within(fixed_, inputs_[input].mounted), kSignificantM, kSignificantDeg)
               .verdict == Verdict::outside;
  }

  /// What a detector sees hangs from its camera in TF, but does not move with it.
  [[nodiscard]] std::vector<std::string> carried_by(const std::string& child) const {
    std::vector<std::string> frames = tree_.below(child);
    frames.erase(std::remove_if(frames.begin(), frames.end(), [&](const std::string& one) { return !tree_.has(one); }),
                 frames.end());
    return frames;
  }

  void tell_of(const Joint& joint, std::size_t best, const std::vector<std::size_t>& members) {
    const std::string& name = inputs_[best].name;
    if (!joint.carries.empty()) {
      FindingsAbout{name, findings_}(
          Code::frames_move_along,
          fmt::format("its correction goes into the joint from {} to {}, which also moves {}", printable(joint.parent),
                      printable(joint.child), printable(list_names(joint.carries))));
    }
    for (const std::size_t member : members) {
      if (!differ(best, member, kFactoryM, kFactoryDeg)) continue;
      FindingsAbout{inputs_[member].name, findings_}(
          Code::device_disagrees,
          fmt::format(
              "it shares the joint of {} with {}, but does not lie to that as the tree says. The joint follows {}",
              printable(joint.child), name, name));
    }
  }

  bool only_significant_;
  const Placement& placement_;
  const std::vector<PlacedInput>& inputs_;
  const RobotTree& tree_;
  Result& result_;
  Findings& findings_;
  std::size_t anchor_;
  const std::string& fixed_;  ///< The anchor's frame.
  Devices devices_;
  std::map<std::size_t, Estimate> in_anchor_;  ///< By input.
  RobotTree corrected_;
  std::map<std::string, std::size_t> moved_by_;  ///< The input that each corrected joint follows, by its child.
};

}  // namespace

std::size_t choose_anchor(const Placement& placement, const Result& result) {
  const std::vector<PlacedInput>& inputs = placement.inputs();
  const Devices devices(placement.tree(), "");
  const std::vector<std::string> lineage = placement.tree().rigid_lineage(inputs[0].mounted);
  const auto rank = [&](std::size_t input) {
    const std::string& frame = inputs[input].mounted;
    const auto height = (std::find(lineage.begin(), lineage.end(), frame) - lineage.begin()) %
                        static_cast<std::ptrdiff_t>(lineage.size());
    const bool is_body = devices.is_body(frame);
    const bool is_detector = inputs[input].is_swapped && mentions(frame, {"optical"});
    return std::tuple(inputs[input].joint_child.empty(), !is_detector, is_body, is_body ? 0 : height,
                      !is_body && placement.tree().has(frame) && seems_wheels(placement, result, input));
  };
  std::size_t anchor = 0;
  for (std::size_t input = 1; input < inputs.size(); ++input) {
    if (is_trustworthy(result.sensors[input - 1].status) && rank(input) > rank(anchor)) anchor = input;
  }
  return anchor;
}

void find_joints(const Placement& placement, bool only_significant, Result& result, Findings& findings) {
  JointFinder(placement, only_significant, result, findings).run();
}

bool keeps_joint(Status status, const Joint& joint) {
  return (status != Status::converged || joint.only_significant) && joint.was && !joint.significant;
}

}  // namespace fastcal::io
