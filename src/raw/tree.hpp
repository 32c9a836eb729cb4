#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "fastcal/pose.hpp"

namespace fastcal::io {

/// A robot's frames and the joints between them, from TF or a URDF.
class RobotTree {
 public:
  enum class Motion {
    fixed,
    parked,  ///< It can move, but stood at this pose all through the recording.
    moving   ///< Its pose here means nothing.
  };

  struct Edge {
    std::string parent;
    Pose T_parent_child;
    std::string name{};  ///< Of the joint, in a URDF.
    Motion motion = Motion::fixed;
    /// Edges of one TF message have the same publisher, and a URDF's have this one.
    static constexpr std::size_t kUrdf = 0;
    std::size_t publisher = kUrdf;
  };

  /// As in tf2, a frame has one parent, and the newest counts. An edge that would close a loop is left out.
  void set(const std::string& child, Edge edge);

  /// Those that have a parent, oldest first.
  [[nodiscard]] std::vector<std::string> children() const;
  [[nodiscard]] std::vector<std::string> children_of(const std::string& frame) const;
  /// To its parent; null for a root.
  [[nodiscard]] const Edge* edge(const std::string& child) const;
  /// Whether it is described: it has a joint of a URDF, or one that does not move.
  [[nodiscard]] bool has(const std::string& frame) const;
  [[nodiscard]] bool empty() const;

  /// Over any joints, and true for the frame itself too.
  [[nodiscard]] bool is_below(const std::string& frame, const std::string& ancestor) const;
  /// Every frame below this one, parents first.
  [[nodiscard]] std::vector<std::string> below(const std::string& frame) const;
  /// The frame, its parent, and so on, for as long as no joint moves.
  [[nodiscard]] std::vector<std::string> rigid_lineage(const std::string& frame) const;
  /// T_a_b. Empty unless the tree has both, and no moving joint lies between them.
  [[nodiscard]] std::optional<Pose> between(const std::string& a, const std::string& b) const;

 private:
  static constexpr std::size_t kNone = SIZE_MAX;
  struct Node {
    std::string frame;
    std::size_t parent = kNone;
    Edge edge{};
    std::vector<std::size_t> children{};
  };

  [[nodiscard]] std::size_t find(const std::string& frame) const;
  std::size_t add(const std::string& frame);
  [[nodiscard]] bool is_rigid(std::size_t node) const;
  [[nodiscard]] bool describes(std::size_t node) const;

  std::vector<Node> nodes_;
  std::unordered_map<std::string, std::size_t> by_frame_;
};

}  // namespace fastcal::io
