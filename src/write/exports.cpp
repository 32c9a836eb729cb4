#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "fastcal/io.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "model/observation.hpp"
#include "write/verdicts.hpp"

namespace fastcal::io {
namespace {

constexpr double kSameDirection = 0.99;  // A cosine.

/// Fixed notation, which every consumer takes for a real number, and no "-0".
std::string number(double value) {
  constexpr double kHalfOfLastPlace = 0.5e-9;
  return fmt::format("{:.9f}", std::abs(value) < kHalfOfLastPlace ? 0.0 : value);
}

std::string numbers(const Eigen::VectorXd& values, std::string_view separator = " ") {
  std::vector<std::string> words;
  for (const double value : values) words.push_back(number(value));
  return fmt::format("{}", fmt::join(words, separator));
}

/// The printable form of `text`, with each of the `special` characters replaced.
template <typename Replace>
std::string escaped(const std::string& text, std::string_view special, Replace replace) {
  std::string result;
  for (const char c : printable(text))
    result += special.find(c) == std::string_view::npos ? std::string(1, c) : replace(c);
  return result;
}

std::string xml_attribute(const std::string& text) {
  return escaped(text, "<>&\"'", [](char c) { return fmt::format("&#{};", static_cast<int>(c)); });
}

std::string yaml_string(const std::string& text) {
  return '"' + escaped(text, "\"\\", [](char c) { return std::string{'\\', c}; }) + '"';
}

/// "tz" for a direction along one axis, and "0.71 tx + 0.71 ty" for another.
std::string direction_name(const Vector6& direction) {
  constexpr std::array<const char*, 6> kAxes = {"tx", "ty", "tz", "rx", "ry", "rz"};
  constexpr double kNegligible = 0.1;
  std::string name;
  const char* axis = "";
  int terms = 0;
  for (std::size_t i = 0; i < kAxes.size(); ++i) {
    const double part = direction[static_cast<Eigen::Index>(i)];
    if (std::abs(part) < kNegligible) continue;
    axis = kAxes[i];
    name += terms++ == 0 ? fmt::format("{:.2f} {}", part, axis)
                         : fmt::format(" {} {:.2f} {}", part < 0.0 ? '-' : '+', std::abs(part), axis);
  }
  return terms == 1 ? axis : name;
}

/// Comments on what to know before using the estimate. They hold no name and no punctuation that a shell acts on, so no
/// form needs them escaped.
std::string cautions(Status status, const std::vector<Vector6>& directions, std::string_view open,
                     std::string_view close = "") {
  std::string text;
  if (status != Status::converged) {
    text += fmt::format("{}Status {}: {}{}\n", open, to_string(status),
                        status == Status::converging ? "still settling" : "do not use these values", close);
  }
  std::vector<std::string> held;
  held.reserve(directions.size());
  for (const Vector6& direction : directions) held.push_back(direction_name(direction));
  if (!held.empty())
    text += fmt::format("{}Held at the guess, not estimated: {}{}\n", open, fmt::join(held, ", "), close);
  return text;
}

Vector4 xyzw_of(const Pose& T) { return std::copysign(1.0, T.rotation.w()) * T.rotation.coeffs(); }

/// The joint of the robot's tree, or with no tree one between the two names.
Joint joint_of(const Result& result, const Estimate& sensor) {
  Joint joint = sensor.joint.value_or(
      Joint{"", result.reference, sensor.name, std::nullopt, sensor.T_reference_sensor(), sensor.held});
  if (keeps_joint(sensor) && joint.was) joint.corrected = *joint.was;
  return joint;
}

std::string joint_cautions(const Estimate& sensor, const Joint& joint, std::string_view open,
                           std::string_view close = "") {
  if (keeps_joint(sensor)) return fmt::format("{}Left as it was, since {}{}\n", open, kWhyJointIsKept, close);
  return cautions(sensor.status, joint.held, open, close);
}

/// No quoting keeps ROS from taking some words for its own options.
std::string ros_frame(const std::string& name) {
  if (name.rfind('-', 0) == 0 || name.find(":=") != std::string::npos)
    throw Error(
        fmt::format("ROS would take the name {} for an option; give that input another, as NAME=INPUT", excerpt(name)));
  return shell_quote(name);
}

/// A publisher runs until it is stopped, so all but the last go to the background.
const char* line_end(const Result& result, std::size_t index) {
  return index + 1 < result.sensors.size() ? " &\n" : "\n";
}

std::string ros2(const Result& result, std::size_t index) {
  const Joint joint = joint_of(result, result.sensors[index]);
  const Vector3& t = joint.corrected.translation;
  const Vector4 q = xyzw_of(joint.corrected);
  return joint_cautions(result.sensors[index], joint, "# ") +
         fmt::format(
             "ros2 run tf2_ros static_transform_publisher --x {} --y {} --z {} --qx {} --qy {} --qz {} --qw {} "
             "--frame-id {} --child-frame-id {}{}",
             number(t.x()), number(t.y()), number(t.z()), number(q.x()), number(q.y()), number(q.z()), number(q.w()),
             ros_frame(joint.parent), ros_frame(joint.child), line_end(result, index));
}

std::string ros1(const Result& result, std::size_t index) {
  const Joint joint = joint_of(result, result.sensors[index]);
  return joint_cautions(result.sensors[index], joint, "# ") +
         fmt::format("rosrun tf2_ros static_transform_publisher {} {} {} {}{}", numbers(joint.corrected.translation),
                     numbers(xyzw_of(joint.corrected)), ros_frame(joint.parent), ros_frame(joint.child),
                     line_end(result, index));
}

std::string urdf(const Result& result, std::size_t index) {
  Joint joint = joint_of(result, result.sensors[index]);
  for (std::string* link : {&joint.parent, &joint.child}) {
    if (link->rfind(joint.tf_prefix, 0) == 0) link->erase(0, joint.tf_prefix.size());
  }
  return joint_cautions(result.sensors[index], joint, "<!-- ", " -->") +
         fmt::format(
             "<joint name=\"{}\" type=\"fixed\">\n"
             "  <parent link=\"{}\"/>\n"
             "  <child link=\"{}\"/>\n"
             "  <origin xyz=\"{}\" rpy=\"{}\"/>\n"
             "</joint>\n",
             xml_attribute(joint.name.empty() ? joint.parent + "_to_" + joint.child : joint.name),
             xml_attribute(joint.parent), xml_attribute(joint.child), numbers(joint.corrected.translation),
             numbers(to_roll_pitch_yaw(joint.corrected.rotation)));
}

/// Of two inputs that correct one joint, the first is exported. One that corrects none is not.
Result one_for_each_joint(const Result& result) {
  Result rig{result.reference, {}, {}};
  for (const Estimate& sensor : result.sensors) {
    const auto same = [&](const Estimate& other) {
      return other.joint && sensor.joint && other.joint->child == sensor.joint->child;
    };
    if (!sensor.export_refusal && std::none_of(rig.sensors.begin(), rig.sensors.end(), same))
      rig.sensors.push_back(sensor);
  }
  return rig;
}

std::string yaml_matrix(const char* key, const Pose& T) {
  const Eigen::Matrix4d matrix = T.isometry().matrix();
  std::string text = fmt::format("  {}:\n", key);
  for (Eigen::Index row = 0; row < 4; ++row) text += fmt::format("  - [{}]\n", numbers(matrix.row(row), ", "));
  return text;
}

/// The same rig with its raw IMU as the reference, if that was a sensor. Then it is the reference that has odometry.
Result about_imu(const Result& result) {
  const auto imu = std::find_if(result.sensors.begin(), result.sensors.end(), [](const Estimate& one) {
    return is_inertial(one.kind) && one.odometry && one.odometry->of_reference;
  });
  if (imu == result.sensors.end()) return result;
  const Pose T_imu_reference = imu->T_reference_sensor().inverse();
  Result rig{imu->name, {}, {}};
  const auto add = [&](Estimate camera) {
    const Pose T_imu_camera = T_imu_reference * camera.T_reference_sensor();
    camera.translation = T_imu_camera.translation;
    camera.quaternion_xyzw = T_imu_camera.rotation.coeffs();
    camera.time_offset -= imu->time_offset;
    if (camera.status == Status::converged) camera.status = imu->status;
    for (const Vector6& direction : imu->held) {
      const auto same = [&](const Vector6& other) { return std::abs(other.dot(direction)) > kSameDirection; };
      if (std::none_of(camera.held.begin(), camera.held.end(), same)) camera.held.push_back(direction);
    }
    for (Vector6& direction : camera.held) direction = turned(T_imu_reference.rotation, direction);
    rig.sensors.push_back(camera);
  };
  Estimate reference;
  reference.name = result.reference;
  reference.status = Status::converged;
  add(reference);
  for (const Estimate& sensor : result.sensors) {
    if (&sensor != &*imu) add(sensor);
  }
  return rig;
}

/// The reference is the IMU. Kalibr's t_imu = t_cam + shift is our t_reference = t_sensor + time_offset.
std::string kalibr(const Result& result, std::size_t index) {
  const Estimate& sensor = result.sensors[index];
  const Pose T_cam_imu = sensor.T_reference_sensor().inverse();
  std::string text = fmt::format("cam{}:\n{}  name: {}\n{}", index, cautions(sensor.status, sensor.held, "  # "),
                                 yaml_string(sensor.name), yaml_matrix("T_cam_imu", T_cam_imu));
  if (index > 0) text += yaml_matrix("T_cn_cnm1", T_cam_imu * result.sensors[index - 1].T_reference_sensor());
  return text + fmt::format("  timeshift_cam_imu: {}\n", number(sensor.time_offset));
}

/// The reference is the lidar. The form has neither comments nor names, so later cameras are numbered.
std::string kitti(const Result& result, std::size_t index) {
  const Eigen::Matrix4d T_camera_lidar = result.sensors[index].T_reference_sensor().inverse().isometry().matrix();
  return fmt::format("Tr{}: {} {} {}\n", index == 0 ? "" : fmt::format("_{}", index + 1),
                     numbers(T_camera_lidar.row(0)), numbers(T_camera_lidar.row(1)), numbers(T_camera_lidar.row(2)));
}

}  // namespace

std::string to_export(const Result& result, std::string_view form) {
  using Writer = std::string (*)(const Result&, std::size_t);
  constexpr std::array<std::pair<std::string_view, Writer>, 5> kForms = {
      {{"ros2", ros2}, {"ros1", ros1}, {"urdf", urdf}, {"kalibr", kalibr}, {"kitti", kitti}}};
  for (const auto& [name, write] : kForms) {
    if (name != form) continue;
    refuse_what_is_no_mount(result, write != kalibr && write != kitti);
    std::string text;
    const Result rig = write == kalibr ? about_imu(result) : write == kitti ? result : one_for_each_joint(result);
    for (std::size_t i = 0; i < rig.sensors.size(); ++i) text += write(rig, i);
    return text;
  }
  throw Error(fmt::format("the export form {} is unknown; expected ros2, ros1, urdf, kalibr or kitti", excerpt(form)));
}

}  // namespace fastcal::io
