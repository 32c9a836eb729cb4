#include "robot.hpp"

#include <fmt/format.h>

#include <deque>

#include "estimation/held.hpp"
#include "rig/description.hpp"
#include "rig/estimates.hpp"
#include "rig/joints.hpp"
#include "write/urdf_edits.hpp"

namespace fastcal::rig_test {

Pose at(double x, double y, double z, double roll, double pitch, double yaw) {
  return {{x, y, z}, from_roll_pitch_yaw(kDegree * Vector3(roll, pitch, yaw))};
}

void Robot::add(const std::string& parent, const std::string& child, const Pose& T_parent_child,
                std::size_t publisher) {
  for (io::RobotTree* tree : {&described, &real})
    tree->set(child, {parent, T_parent_child, "", io::RobotTree::Motion::fixed, publisher});
}

void Robot::displace(const std::string& child, const Vector6& step) {
  io::RobotTree::Edge edge = *real.edge(child);
  edge.T_parent_child = moved(edge.T_parent_child, step);
  real.set(child, edge);
}

std::string Robot::urdf() const {
  std::set<std::string> links;
  std::string text = "<robot name=\"r\">\n";
  for (const std::string& child : described.children()) {
    const io::RobotTree::Edge& edge = *described.edge(child);
    if (edge.publisher != 0) continue;
    links.insert({child, edge.parent});
    text += fmt::format(
        R"(<joint name="{0}_joint" type="fixed"><parent link="{1}"/><child link="{0}"/><origin xyz="{2}" rpy="{3}"/></joint>)"
        "\n",
        child, edge.parent, fmt::join(edge.T_parent_child.translation, " "),
        fmt::join(to_roll_pitch_yaw(edge.T_parent_child.rotation), " "));
  }
  for (const std::string& link : links) text += "<link name=\"" + link + "\"/>\n";
  return text + "</robot>\n";
}

Correction Robot::correct(const std::vector<std::string>& inputs, bool flat,
                          const std::map<std::string, std::string>& joints, const std::string& wheels) const {
  io::RobotTree tf_static;
  for (const std::string& child : described.children()) {
    io::RobotTree::Edge edge = *described.edge(child);
    ++edge.publisher;
    tf_static.set(child, edge);
  }
  const io::Urdf written("robot.urdf", urdf());
  const io::RobotTree tree = io::join_trees(written.tree(), tf_static, false);

  Correction correction;
  correction.result.reference = inputs[0];
  std::deque<io::InputReport> reports;
  std::vector<io::PlacedInput> placed;
  const Quaternion R_reference_root = real.between(inputs[0], real.rigid_lineage(inputs[0]).back()).value().rotation;
  for (const std::string& frame : inputs) {
    reports.emplace_back().child_frame = frame;
    placed.push_back({frame, &reports.back(), false, std::nullopt, joints.count(frame) != 0 ? joints.at(frame) : ""});
    if (frame == inputs[0]) continue;
    Estimate& estimate = correction.result.sensors.emplace_back();
    estimate.name = frame;
    estimate.status = Status::converged;
    estimate.covariance = 1e-10 * Matrix6::Identity();
    if (wheels == frame || wheels == inputs[0]) estimate.odometry = OdometryFaults{true, wheels != frame};
    if (flat) io::hold_too({turned(R_reference_root, Vector6::Unit(2))}, estimate);
    io::set_pose(HeldDirections::of(estimate.held)
                     .moved_to(described.between(inputs[0], frame).value(), real.between(inputs[0], frame).value()),
                 estimate);
  }
  Findings findings;
  io::find_joints({tree, "", placed}, false, correction.result, findings);
  add_diagnostics(findings, correction.result);

  std::vector<Joint> edits;
  for (const Estimate& estimate : correction.result.sensors) {
    if (estimate.joint && io::why_not_editable(written, *estimate.joint).empty()) edits.push_back(*estimate.joint);
  }
  correction.urdf = io::corrected_text(written, edits);
  correction.tree = io::join_trees(io::Urdf("new.urdf", correction.urdf).tree(), tf_static, false);
  for (const std::string& child : described.children()) {
    if (difference(correction.tree.edge(child)->T_parent_child, described.edge(child)->T_parent_child).norm() > 1e-5)
      correction.changed.insert(child);
  }
  return correction;
}

}  // namespace fastcal::rig_test
