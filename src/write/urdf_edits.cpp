#include "write/urdf_edits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "fastcal/error.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"

namespace fastcal::io {
namespace {

std::string origin_attributes(const Pose& T_parent_child) {
  const auto three = [](const Vector3& values) {
    const Vector3 shown = (values * 1e6).array().round() / 1e6 + 0.0;
    return fmt::format("{:.6f} {:.6f} {:.6f}", shown.x(), shown.y(), shown.z());
  };
  return fmt::format(R"(xyz="{}" rpy="{}")", three(T_parent_child.translation),
                     three(to_roll_pitch_yaw(T_parent_child.rotation)));
}

/// Of two with one child the last counts, as in the tree.
const Urdf::WrittenJoint* find_written(const Urdf& urdf, const Joint& joint) {
  const auto found = std::find_if(urdf.joints().rbegin(), urdf.joints().rend(), [&](const Urdf::WrittenJoint& one) {
    return one.is_fixed && frame_of_link(one.child, joint.tf_prefix) == joint.child &&
           (urdf.is_xacro() || frame_of_link(one.parent, joint.tf_prefix) == joint.parent);
  });
  return found == urdf.joints().rend() ? nullptr : &*found;
}

}  // namespace

std::string why_not_editable(const Urdf& urdf, const Joint& joint) {
  const Urdf::WrittenJoint* written = find_written(urdf, joint);
  const std::string source = printable(urdf.source());
  if (written == nullptr) {
    return fmt::format("{} has no fixed joint from {} to {}; --export urdf gives one to add", source,
                       excerpt(joint.parent), excerpt(joint.child));
  }
  if (urdf.text().find('\0') != std::string::npos) return source + ": a corrected copy needs the file in UTF-8";
  return written->from_entity ? change_by_hand(urdf, joint) + ", in the XML entity that it comes from" : "";
}

std::string corrected_text(const Urdf& urdf, const std::vector<Joint>& joints) {
  std::map<std::size_t, std::pair<std::size_t, Pose>, std::greater<>> edits;  // By place, the last first.
  for (const Joint& joint : joints) {
    if (const std::string why = why_not_editable(urdf, joint); !why.empty()) throw Error(why);
    const Urdf::WrittenJoint* written = find_written(urdf, joint);
    edits.try_emplace(written->place, written->size, joint.corrected);
  }
  std::string text = urdf.text();
  for (const auto& [place, edit] : edits) {
    const auto& [size, T_parent_child] = edit;
    const bool closes = size == 0 || text[place + size - 2] == '/';
    text.replace(place, size, "<origin " + origin_attributes(T_parent_child) + (closes ? "/>" : ">"));
  }
  return Urdf("the corrected copy of " + urdf.source(), text).text();  // Nothing is written that cannot be read.
}

std::string change_by_hand(const Urdf& urdf, const Joint& joint) {
  const Urdf::WrittenJoint* written = find_written(urdf, joint);
  return fmt::format("{}{}: set the joint from {} to {}{} to <origin {}/>", printable(urdf.source()),
                     written != nullptr ? fmt::format(":{}", written->line) : "", printable(joint.parent),
                     printable(joint.child), written != nullptr ? "" : ", which a macro or another file makes,",
                     origin_attributes(joint.corrected));
}

}  // namespace fastcal::io
