#include "job/robot_description.hpp"

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "rig/description.hpp"

namespace fastcal::job {

RobotDescription describe_robot(std::optional<io::Urdf> urdf, const std::vector<const io::BagContents*>& bags,
                                const std::vector<std::string>& sensor_frames, Findings& findings) {
  const bool is_given = urdf.has_value();
  RobotDescription robot{std::move(urdf), {}, ""};
  for (const io::BagContents* bag : bags) {
    for (const std::string& child : bag->tree.children()) robot.tree.set(child, *bag->tree.edge(child));
    if (robot.urdf || bag->description_topic.empty()) continue;
    try {
      robot.urdf.emplace(bag->description_topic, bag->description);
      findings.push_back(
          {Code::description_used, "", "took the robot's URDF from " + io::printable(bag->description_topic)});
    } catch (const Error& error) {
      findings.push_back(
          {Code::description_unreadable, "", std::string(error.what()) + "; the bag's TF was used alone"});
    }
  }
  if (!robot.urdf) return robot;

  robot.tf_prefix = io::find_tf_prefix(*robot.urdf, robot.tree, sensor_frames);
  if (!robot.tf_prefix.empty())
    findings.push_back({Code::description_used, "",
                        "the bag's frames are the URDF's links, with the prefix " + io::excerpt(robot.tf_prefix)});
  // Xacro's macros are not expanded, and a bag's own URDF may have been overridden: then TF knows better.
  robot.tree = io::join_trees(robot.urdf->tree(robot.tf_prefix), robot.tree, !is_given || robot.urdf->is_xacro());
  return robot;
}

}  // namespace fastcal::job
