#include "rig/description.hpp"

#include <algorithm>
#include <map>
#include <unordered_set>

namespace fastcal::io {

std::string find_tf_prefix(const Urdf& urdf, const RobotTree& from_bag, const std::vector<std::string>& sensor_frames) {
  std::unordered_set<std::string> links;
  for (const Urdf::WrittenJoint& joint : urdf.joints())
    links.insert({frame_of_link(joint.parent, ""), frame_of_link(joint.child, "")});
  links.erase("");
  const std::unordered_set<std::string> of_sensors(sensor_frames.begin(), sensor_frames.end());
  std::unordered_set<std::string> frames = of_sensors;
  for (const std::string& child : from_bag.children()) frames.insert({child, from_bag.edge(child)->parent});

  std::map<std::string, std::pair<int, int>> matches{{"", {}}};  // Of the sensors' frames, and of all.
  for (const std::string& frame : frames) {
    for (std::size_t size = 0; size < frame.size(); ++size) {
      if ((size > 0 && frame[size - 1] != '/' && frame[size - 1] != '_') || links.count(frame.substr(size)) == 0)
        continue;
      std::pair<int, int>& count = matches[frame.substr(0, size)];
      count = {count.first + static_cast<int>(of_sensors.count(frame)), count.second + 1};
    }
  }
  std::string best;
  for (const auto& [prefix, count] : matches) {
    // A frame named front_laser is not the link named laser, so an underscore must explain more than the plain names
    // do.
    const bool is_plausible =
        !prefix.empty() && (prefix.back() == '/' || count.second > std::max(matches[""].second, 1));
    if (is_plausible && count > matches[best]) best = prefix;
  }
  return best;
}

RobotTree join_trees(const RobotTree& from_urdf, const RobotTree& from_bag, bool bag_wins) {
  using Motion = RobotTree::Motion;
  RobotTree tree = from_urdf;
  for (const std::string& child : from_bag.children()) {
    const RobotTree::Edge& recorded = *from_bag.edge(child);
    const RobotTree::Edge* described = from_urdf.edge(child);
    if (described == nullptr ||
        (bag_wins && described->parent != recorded.parent && recorded.motion == Motion::fixed)) {
      tree.set(child, recorded);
    } else if (described->parent == recorded.parent) {
      RobotTree::Edge edge = *described;
      if (bag_wins || edge.motion == Motion::moving) edge.T_parent_child = recorded.T_parent_child;
      if (edge.motion == Motion::moving) edge.motion = Motion::parked;
      if (recorded.motion == Motion::moving) edge.motion = Motion::moving;
      tree.set(child, edge);
    }
  }
  return tree;
}

}  // namespace fastcal::io
