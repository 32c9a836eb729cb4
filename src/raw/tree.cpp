#include "raw/tree.hpp"

#include <algorithm>

namespace fastcal::io {

std::size_t RobotTree::find(const std::string& frame) const {
  const auto found = by_frame_.find(frame);
  return found == by_frame_.end() ? kNone : found->second;
}

std::size_t RobotTree::add(const std::string& frame) {
  const auto [entry, is_new] = by_frame_.try_emplace(frame, nodes_.size());
  if (is_new) nodes_.push_back({frame});
  return entry->second;
}

bool RobotTree::is_rigid(std::size_t node) const {
  return nodes_[node].parent != kNone && nodes_[node].edge.motion != Motion::moving;
}

bool RobotTree::describes(std::size_t node) const {
  return is_rigid(node) || (nodes_[node].parent != kNone && nodes_[node].edge.publisher == Edge::kUrdf);
}

void RobotTree::set(const std::string& child, Edge edge) {
  const std::size_t parent = add(edge.parent);
  const std::size_t node = add(child);
  if (const std::size_t old = nodes_[node].parent; old != parent) {
    if (node == parent || (!nodes_[node].children.empty() && is_below(edge.parent, child))) return;
    if (old != kNone) {
      std::vector<std::size_t>& siblings = nodes_[old].children;
      siblings.erase(std::find(siblings.begin(), siblings.end(), node));
    }
    nodes_[node].parent = parent;
    nodes_[parent].children.push_back(node);
  }
  nodes_[node].edge = std::move(edge);
}

std::vector<std::string> RobotTree::children() const {
  std::vector<std::string> frames;
  for (const Node& node : nodes_) {
    if (node.parent != kNone) frames.push_back(node.frame);
  }
  return frames;
}

std::vector<std::string> RobotTree::children_of(const std::string& frame) const {
  std::vector<std::string> frames;
  if (const std::size_t node = find(frame); node != kNone) {
    for (const std::size_t child : nodes_[node].children) frames.push_back(nodes_[child].frame);
  }
  return frames;
}

const RobotTree::Edge* RobotTree::edge(const std::string& child) const {
  const std::size_t node = find(child);
  return node == kNone || nodes_[node].parent == kNone ? nullptr : &nodes_[node].edge;
}

bool RobotTree::has(const std::string& frame) const {
  const std::size_t node = find(frame);
  return node != kNone && (describes(node) || std::any_of(nodes_[node].children.begin(), nodes_[node].children.end(),
                                                          [&](std::size_t child) { return describes(child); }));
}

bool RobotTree::empty() const {
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    if (describes(node)) return false;
  }
  return true;
}

bool RobotTree::is_below(const std::string& frame, const std::string& ancestor) const {
  const std::size_t wanted = find(ancestor);
  std::size_t node = find(frame);
  while (node != kNone && node != wanted) node = nodes_[node].parent;
  return node != kNone || frame == ancestor;
}

std::vector<std::string> RobotTree::below(const std::string& frame) const {
  std::vector<std::string> frames = children_of(frame);
  for (std::size_t i = 0; i < frames.size(); ++i) {
    for (const std::size_t child : nodes_[find(frames[i])].children) frames.push_back(nodes_[child].frame);
  }
  return frames;
}

std::vector<std::string> RobotTree::rigid_lineage(const std::string& frame) const {
  std::vector<std::string> frames{frame};
  for (std::size_t node = find(frame); node != kNone && is_rigid(node); node = nodes_[node].parent)
    frames.push_back(nodes_[node].edge.parent);
  return frames;
}

std::optional<Pose> RobotTree::between(const std::string& a, const std::string& b) const {
  if (!has(a) || !has(b)) return std::nullopt;
  if (a == b) return Pose();
  const auto in_root = [&](std::size_t node) {
    Pose T_root_frame;
    for (; is_rigid(node); node = nodes_[node].parent) T_root_frame = nodes_[node].edge.T_parent_child * T_root_frame;
    return std::pair(node, T_root_frame);
  };
  const auto [root_of_a, T_root_a] = in_root(find(a));
  const auto [root_of_b, T_root_b] = in_root(find(b));
  return root_of_a == root_of_b ? std::optional(T_root_a.inverse() * T_root_b) : std::nullopt;
}

}  // namespace fastcal::io
