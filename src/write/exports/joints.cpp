// The forms that give each corrected joint of the robot's tree, as T_parent_child.

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "fastcal/error.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "write/exports/forms.hpp"
#include "write/exports/pieces.hpp"
#include "write/exports/roles.hpp"
#include "write/verdicts.hpp"

namespace fastcal::io::exports {
namespace {

/// The joint of the robot's tree, or with no tree one between the two names.
struct ExportedJoint : Joint {
  const Estimate* sensor;

  [[nodiscard]] std::string comments(std::string_view open = "# ", std::string_view close = "") const {
    if (keeps_joint(*sensor))
      return fmt::format("{}Left as it was, since {}{}\n", open, why_joint_is_kept(*sensor), close);
    return cautions(sensor->status, held, open, close);
  }
  [[nodiscard]] Vector4 xyzw() const {
    return std::copysign(1.0, corrected.rotation.w()) * corrected.rotation.coeffs();
  }
  [[nodiscard]] std::string link(const std::string& frame) const {
    return frame.rfind(tf_prefix, 0) == 0 ? frame.substr(tf_prefix.size()) : frame;
  }
  [[nodiscard]] std::string joint_name() const { return name.empty() ? link(parent) + "_to_" + link(child) : name; }
};

/// Of two inputs that correct one joint, the first is exported. One that corrects none is not.
std::vector<ExportedJoint> joints_of(const Result& result, Export& made) {
  std::vector<ExportedJoint> joints;
  for (const Estimate& sensor : result.sensors) {
    if (sensor.export_refusal) continue;
    warn_of_offset(sensor, made);
    Joint joint = sensor.joint.value_or(
        Joint{"", result.reference, sensor.name, std::nullopt, sensor.T_reference_sensor(), sensor.held});
    if (keeps_joint(sensor) && joint.was) joint.corrected = *joint.was;
    const auto is_same = [&](const Joint& other) { return other.child == joint.child; };
    if (std::none_of(joints.begin(), joints.end(), is_same)) joints.push_back({joint, &sensor});
  }
  return joints;
}

/// No quoting keeps ROS from taking some words for its own options.
std::string ros_frame(const std::string& name) {
  if (name.rfind('-', 0) == 0 || name.find(":=") != std::string::npos)
    throw Error(
        fmt::format("ROS would take the name {} for an option; give that input another, as NAME=INPUT", excerpt(name)));
  return shell_quote(name);
}

/// A publisher runs until it is stopped, so all but the last go to the background.
Export publishers(const Result& result, std::string (*command)(const ExportedJoint&)) {
  Export made;
  const std::vector<ExportedJoint> joints = joints_of(result, made);
  for (const ExportedJoint& joint : joints)
    made.text += joint.comments() + command(joint) + (&joint == &joints.back() ? "\n" : " &\n");
  return made;
}

std::string keyed(std::initializer_list<const char*> keys, const Eigen::VectorXd& values, std::string_view indent) {
  std::string text;
  const double* value = values.data();
  for (const char* key : keys) text += fmt::format("{}{}: {}\n", indent, key, number(*value++));
  return text;
}

std::string origin_yaml(const std::string& key, const ExportedJoint& joint, const std::string& indent) {
  const Vector6 values =
      (Vector6() << joint.corrected.translation, to_roll_pitch_yaw(joint.corrected.rotation)).finished();
  return indent + yaml_string(key) + ":\n" + joint.comments(indent + "  # ") +
         keyed({"x", "y", "z", "roll", "pitch", "yaw"}, values, indent + "  ");
}

}  // namespace

Export ros2(const Result& result) {
  return publishers(result, [](const ExportedJoint& joint) {
    const Vector3& t = joint.corrected.translation;
    const Vector4 q = joint.xyzw();
    return fmt::format(
        "ros2 run tf2_ros static_transform_publisher --x {} --y {} --z {} --qx {} --qy {} --qz {} --qw {} "
        "--frame-id {} --child-frame-id {}",
        number(t.x()), number(t.y()), number(t.z()), number(q.x()), number(q.y()), number(q.z()), number(q.w()),
        ros_frame(joint.parent), ros_frame(joint.child));
  });
}

Export ros1(const Result& result) {
  return publishers(result, [](const ExportedJoint& joint) {
    return fmt::format("rosrun tf2_ros static_transform_publisher {} {} {} {}", numbers(joint.corrected.translation),
                       numbers(joint.xyzw()), ros_frame(joint.parent), ros_frame(joint.child));
  });
}

Export urdf(const Result& result) {
  Export made;
  for (const ExportedJoint& joint : joints_of(result, made)) {
    made.text += joint.comments("<!-- ", " -->") +
                 fmt::format(
                     "<joint name=\"{}\" type=\"fixed\">\n"
                     "  <parent link=\"{}\"/>\n"
                     "  <child link=\"{}\"/>\n"
                     "  <origin xyz=\"{}\" rpy=\"{}\"/>\n"
                     "</joint>\n",
                     xml_attribute(joint.joint_name()), xml_attribute(joint.link(joint.parent)),
                     xml_attribute(joint.link(joint.child)), numbers(joint.corrected.translation),
                     numbers(to_roll_pitch_yaw(joint.corrected.rotation)));
  }
  return made;
}

Export offsets(const Result& result) {
  Export made;
  for (const ExportedJoint& joint : joints_of(result, made)) made.text += origin_yaml(joint.joint_name(), joint, "");
  return made;
}

Export autoware(const Result& result) {
  Export made;
  std::map<std::string, std::string> by_parent;
  for (const ExportedJoint& joint : joints_of(result, made))
    by_parent[joint.link(joint.parent)] += origin_yaml(joint.link(joint.child), joint, "  ");
  for (const auto& [parent, children] : by_parent) made.text += yaml_string(parent) + ":\n" + children;
  return made;
}

// Its publisher joins the tracking base to the effector, or for a fixed camera to the arm's base.
Export easy_handeye2(const Result& result) {
  Export made;
  const std::vector<Member> members = members_of(result);
  const Member& arm = members[0];
  const Member camera = only_one({members.begin() + 1, members.end()}, "camera", made);
  if (camera.estimate.kind != SensorKind::pose) throw Error("it needs the poses of both an arm and a camera");
  Result alone{result.reference, {}, {camera.estimate}};
  alone.sensors[0].export_refusal.reset();
  const ExportedJoint joint = joints_of(alone, made).at(0);
  const auto frame = [](const std::string& known, const std::string& otherwise) {
    return yaml_string(known.empty() ? otherwise : known);
  };
  const bool is_fixed = arm.source.inverted;
  const bool is_joint = camera.estimate.joint.has_value();
  const std::string carrier = frame(is_joint ? joint.parent : arm.source.frame, joint.parent);
  const std::string other_end = frame(arm.source.world_frame, is_fixed ? "tool0" : "base_link");
  if (arm.source.world_frame.empty() || camera.source.world_frame.empty())
    made.warnings.push_back(fmt::format("the inputs do not name every frame, so check {} and tracking_marker_frame",
                                        is_fixed ? "robot_effector_frame" : "robot_base_frame"));
  made.text = fmt::format(
      "{}parameters:\n  name: fastcal\n  calibration_type: {}\n  robot_base_frame: {}\n  robot_effector_frame: {}\n"
      "  tracking_base_frame: {}\n  tracking_marker_frame: {}\n  freehand_robot_movement: true\n"
      "  move_group_namespace: /\n  move_group: manipulator\ntransform:\n  translation:\n{}  rotation:\n{}",
      joint.comments(), is_fixed ? "eye_on_base" : "eye_in_hand", is_fixed ? carrier : other_end,
      is_fixed ? other_end : carrier, frame(is_joint ? joint.child : camera.source.frame, joint.child),
      frame(camera.source.world_frame, "marker"), keyed({"x", "y", "z"}, joint.corrected.translation, "    "),
      keyed({"x", "y", "z", "w"}, joint.xyzw(), "    "));
  return made;
}

}  // namespace fastcal::io::exports
