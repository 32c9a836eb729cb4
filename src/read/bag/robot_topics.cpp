#include "read/bag/robot_topics.hpp"

#include <algorithm>

#include "geometry/rotation.hpp"
#include "model/observation.hpp"
#include "read/bag/limits.hpp"

namespace fastcal::io::bag {
namespace {

// Two steps of a 12-bit encoder.
constexpr double kFlickerRad = 0.18 * kDegree;
constexpr double kFlickerM = 0.0005;

std::optional<Pose> as_joint(const PoseValues& values) {
  const Pose T = to_pose(Coordinates(values.data()));
  if (!T.translation.allFinite() || !(std::abs(T.rotation.norm() - 1.0) < 0.1)) return std::nullopt;
  return Pose(T.translation, T.rotation.normalized());
}

bool is_flicker(const PoseValues& a, const PoseValues& b) {
  const Coordinates change = Coordinates(a.data()) - Coordinates(b.data());
  return change.head<3>().norm() < kFlickerM && 2.0 * change.tail<4>().norm() < kFlickerRad;
}

}  // namespace

void TreeCollector::set_time(std::int64_t log_time_ns) {
  start_ns_ = start_ns_.value_or(log_time_ns);
  now_ns_ = log_time_ns;
}

void TreeCollector::add(const std::vector<Transform>& message, bool is_static) {
  // A publisher of static transforms sends all of its own in each message.
  const std::size_t publisher = ++messages_;
  for (const Transform& transform : message) {
    if (transform.child.empty()) continue;
    if (is_static) {
      const std::string child(transform.child);
      if (static_.edge(child) == nullptr) kFramePairs.check(++edges_);
      if (const std::optional<Pose> T = as_joint(transform.T_parent_child))
        static_.set(child, {std::string(transform.parent), *T, "", RobotTree::Motion::fixed, publisher});
    } else if (const auto known = dynamic_.find(transform.child); known != dynamic_.end()) {
      Dynamic& edge = known->second;
      edge.last_ns = now_ns_;
      edge.count += 1.0;
      if (edge.moved || (edge.first == transform.T_parent_child && edge.parent == transform.parent)) continue;
      edge.changed = true;
      edge.moved = edge.parent != transform.parent || !is_flicker(edge.first, transform.T_parent_child);
      edge.sum += Coordinates(transform.T_parent_child.data()) - Coordinates(edge.first.data());
    } else {
      kFramePairs.check(++edges_);
      dynamic_.emplace(transform.child,
                       Dynamic{std::string(transform.parent), transform.T_parent_child, publisher, now_ns_, now_ns_});
    }
  }
}

RobotTree TreeCollector::whole_tree(const std::vector<std::string>& sensor_frames) const {
  RobotTree tree = static_;
  const bool has_static = !static_.empty();
  for (const auto& [child, edge] : dynamic_) {
    PoseValues mean = edge.first;
    Eigen::Map<Coordinates>(mean.data()) += edge.sum / edge.count;
    const std::optional<Pose> T = edge.moved ? std::nullopt : as_joint(mean);
    const RobotTree::Edge* also_static = static_.edge(child);
    if (also_static != nullptr && (T || also_static->parent != edge.parent)) continue;
    const bool is_mount = !edge.changed && (!has_static || std::find(sensor_frames.begin(), sensor_frames.end(),
                                                                     child) != sensor_frames.end());
    const auto span = [](std::int64_t from, std::int64_t to) {
      return static_cast<double>(to) - static_cast<double>(from);
    };
    const bool was_watched = 2.0 * span(edge.first_ns, edge.last_ns) >= span(start_ns_.value_or(0), now_ns_);
    using Motion = RobotTree::Motion;
    tree.set(child, {edge.parent, T.value_or(Pose()), "",
                     !T || (!is_mount && !was_watched) ? Motion::moving
                     : is_mount                        ? Motion::fixed
                                                       : Motion::parked,
                     edge.publisher});
  }
  return tree;
}

bool may_be_sensor_type(std::string_view type) {
  const auto is_among = [](std::string_view name, std::initializer_list<std::string_view> names) {
    return std::find(names.begin(), names.end(), name) != names.end();
  };
  const std::string_view package = type.substr(0, type.find_first_of("/:"));
  const std::string_view name = type.substr(type.find_last_of("/:") + 1);
  return !is_among(package, {"std_msgs",
                             "rcl_interfaces",
                             "rosgraph_msgs",
                             "diagnostic_msgs",
                             "geometry_msgs",
                             "nav_msgs",
                             "nav2_msgs",
                             "map_msgs",
                             "visualization_msgs",
                             "actionlib_msgs",
                             "action_msgs",
                             "lifecycle_msgs",
                             "dynamic_reconfigure",
                             "control_msgs",
                             "controller_manager_msgs",
                             "trajectory_msgs",
                             "move_base_msgs",
                             "moveit_msgs",
                             "rosbag2_interfaces",
                             "statistics_msgs",
                             "bond",
                             "tf2_msgs"}) &&
         !is_among(name, {"JointState", "MultiDOFJointState", "BatteryState", "Joy", "JoyFeedback", "JoyFeedbackArray",
                          "TimeReference", "CameraInfo"});
}

bool is_description_topic(std::string_view topic) { return topic.substr(topic.rfind('/') + 1) == "robot_description"; }

}  // namespace fastcal::io::bag
