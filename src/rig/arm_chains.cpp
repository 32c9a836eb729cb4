#include "rig/arm_chains.hpp"

#include <algorithm>

#include "rig/frame_names.hpp"

namespace fastcal::io {

std::optional<ArmChains> find_arm(const std::vector<SensorStream>& streams, const RobotTree& tree) {
  std::vector<const SensorStream*> markers;
  std::vector<const SensorStream*> joints;
  for (const SensorStream& stream : streams) {
    if (stream.selection.child.empty()) continue;
    const bool is_marker =
        mentions(stream.world_frame, {"optical", "cam"}) && tree.children_of(stream.child_frame).empty();
    if (is_marker || !mentions(stream.child_frame, {"finger", "knuckle", "jaw"}))
      (is_marker ? markers : joints).push_back(&stream);
  }
  if (markers.size() != 1 || joints.empty()) return std::nullopt;
  const SensorStream* first = joints[0];
  const SensorStream* last = joints[0];
  for (const SensorStream* joint : joints) {
    if (tree.is_below(first->world_frame, joint->child_frame)) first = joint;
    if (tree.is_below(joint->world_frame, last->child_frame)) last = joint;
  }
  const auto is_on_chain = [&](const SensorStream* joint) {
    return tree.is_below(last->child_frame, joint->child_frame);
  };
  if (!std::all_of(joints.begin(), joints.end(), is_on_chain)) return std::nullopt;

  const std::string& camera = markers[0]->world_frame;
  std::string hand = last->child_frame;
  for (const std::string& frame : tree.below(last->child_frame)) {
    if (mentions(frame, {"tool0"}) && tree.between(last->child_frame, frame)) hand = frame;
  }
  return ArmChains{{last->selection.topic, first->world_frame, hand},
                   markers[0]->selection,
                   tree.between(first->world_frame, camera).has_value()};
}

}  // namespace fastcal::io
