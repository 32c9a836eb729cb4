#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fastcal/pose.hpp"

namespace fastcal::io {

/// A robot's frames and the fixed joints between them, from /tf_static or a URDF.
class RobotTree {
 public:
  struct Edge {
    std::string parent;
    Pose T_parent_child;
    std::string name{};  ///< Of the joint, in a URDF.
  };

  /// As in tf2, a frame has one parent, and the newest counts. An edge that would close a loop is left out.
  void set(const std::string& child, Edge edge);
  /// Adds the edges of `other`, which win.
  void merge(const RobotTree& other);

  [[nodiscard]] bool empty() const { return edges_.empty(); }
  [[nodiscard]] bool has(const std::string& frame) const;
  /// To its parent; null for a root.
  [[nodiscard]] const Edge* edge(const std::string& child) const;
  /// The frame, its parent, and so on up to its root.
  [[nodiscard]] std::vector<std::string> lineage(const std::string& frame) const;
  /// True for the frame itself too.
  [[nodiscard]] bool is_below(const std::string& frame, const std::string& ancestor) const;
  /// T_a_b. Empty unless the tree holds both and joins them.
  [[nodiscard]] std::optional<Pose> between(const std::string& a, const std::string& b) const;

 private:
  std::map<std::string, Edge> edges_;  ///< By child.
};

/// By ROS's conventions, such a frame is the robot's body, and not a sensor on it.
bool is_base_frame(const std::string& frame);

}  // namespace fastcal::io
