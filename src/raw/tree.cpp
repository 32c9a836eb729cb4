#include "raw/tree.hpp"

#include <algorithm>

namespace fastcal::io {

void RobotTree::set(const std::string& child, Edge edge) {
  if (!is_below(edge.parent, child)) edges_[child] = std::move(edge);
}

void RobotTree::merge(const RobotTree& other) {
  for (const auto& [child, edge] : other.edges_) set(child, edge);
}

bool RobotTree::has(const std::string& frame) const {
  return edge(frame) != nullptr ||
         std::any_of(edges_.begin(), edges_.end(), [&](const auto& entry) { return entry.second.parent == frame; });
}

const RobotTree::Edge* RobotTree::edge(const std::string& child) const {
  const auto found = edges_.find(child);
  return found == edges_.end() ? nullptr : &found->second;
}

std::vector<std::string> RobotTree::lineage(const std::string& frame) const {
  std::vector<std::string> frames{frame};
  while (const Edge* up = edge(frames.back())) frames.push_back(up->parent);
  return frames;
}

bool RobotTree::is_below(const std::string& frame, const std::string& ancestor) const {
  const Edge* up = edge(frame);
  while (up != nullptr && up->parent != ancestor) up = edge(up->parent);
  return frame == ancestor || up != nullptr;
}

std::optional<Pose> RobotTree::between(const std::string& a, const std::string& b) const {
  if (!has(a) || lineage(a).back() != lineage(b).back()) return std::nullopt;
  const auto in_root = [&](const std::string& frame) {
    Pose T_root_frame;
    for (const Edge* up = edge(frame); up != nullptr; up = edge(up->parent))
      T_root_frame = up->T_parent_child * T_root_frame;
    return T_root_frame;
  };
  return a == b ? Pose() : in_root(a).inverse() * in_root(b);
}

bool is_base_frame(const std::string& frame) {
  const std::string name = frame.substr(frame.rfind('/') + 1);
  return name == "base_link" || name == "base_footprint" || name == "base";
}

}  // namespace fastcal::io
