#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "fastcal/io.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "model/observation.hpp"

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
std::string cautions(const Estimate& sensor, std::string_view open, std::string_view close = "") {
  std::string text;
  if (sensor.status != Status::converged) {
    text += fmt::format("{}Status {}: {}{}\n", open, to_string(sensor.status),
                        sensor.status == Status::converging ? "still settling" : "do not use these values", close);
  }
  std::vector<std::string> held;
  for (const Vector6& direction : sensor.held) held.push_back(direction_name(direction));
  if (!held.empty())
    text += fmt::format("{}Held at the guess, not estimated: {}{}\n", open, fmt::join(held, ", "), close);
  return text;
}

std::string ros2(const Result& result, std::size_t index) {
  const Estimate& sensor = result.sensors[index];
  const Vector3& t = sensor.translation;
  const Vector4& q = sensor.quaternion_xyzw;
  return cautions(sensor, "# ") +
         fmt::format(
             "ros2 run tf2_ros static_transform_publisher --x {} --y {} --z {} --qx {} --qy {} --qz {} --qw {} "
             "--frame-id {} --child-frame-id {}\n",
             number(t.x()), number(t.y()), number(t.z()), number(q.x()), number(q.y()), number(q.z()), number(q.w()),
             shell_quote(result.reference), shell_quote(sensor.name));
}

std::string ros1(const Result& result, std::size_t index) {
  const Estimate& sensor = result.sensors[index];
  return cautions(sensor, "# ") + fmt::format("rosrun tf2_ros static_transform_publisher {} {} {} {}\n",
                                              numbers(sensor.translation), numbers(sensor.quaternion_xyzw),
                                              shell_quote(result.reference), shell_quote(sensor.name));
}

std::string urdf(const Result& result, std::size_t index) {
  const Estimate& sensor = result.sensors[index];
  return cautions(sensor, "<!-- ", " -->") + fmt::format(
                                                 "<joint name=\"{0}_to_{1}\" type=\"fixed\">\n"
                                                 "  <parent link=\"{0}\"/>\n"
                                                 "  <child link=\"{1}\"/>\n"
                                                 "  <origin xyz=\"{2}\" rpy=\"{3}\"/>\n"
                                                 "</joint>\n",
                                                 xml_attribute(result.reference), xml_attribute(sensor.name),
                                                 numbers(sensor.translation),
                                                 numbers(to_roll_pitch_yaw(sensor.T_reference_sensor().rotation)));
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
  Result turned{imu->name, {}, {}};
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
    for (Vector6& direction : camera.held)
      direction.reshaped(3, 2) = (T_imu_reference.rotation.toRotationMatrix() * direction.reshaped(3, 2)).eval();
    turned.sensors.push_back(camera);
  };
  Estimate reference;
  reference.name = result.reference;
  reference.status = Status::converged;
  add(reference);
  for (const Estimate& sensor : result.sensors) {
    if (&sensor != &*imu) add(sensor);
  }
  return turned;
}

/// The reference is the IMU. Kalibr's t_imu = t_cam + shift is our t_reference = t_sensor + time_offset.
std::string kalibr(const Result& result, std::size_t index) {
  const Estimate& sensor = result.sensors[index];
  const Pose T_cam_imu = sensor.T_reference_sensor().inverse();
  std::string text = fmt::format("cam{}:\n{}  name: {}\n{}", index, cautions(sensor, "  # "), yaml_string(sensor.name),
                                 yaml_matrix("T_cam_imu", T_cam_imu));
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
    std::string text;
    const Result rig = write == kalibr ? about_imu(result) : result;
    for (std::size_t i = 0; i < rig.sensors.size(); ++i) text += write(rig, i);
    return text;
  }
  throw Error(fmt::format("the export form {} is unknown; expected ros2, ros1, urdf, kalibr or kitti", excerpt(form)));
}

}  // namespace fastcal::io
