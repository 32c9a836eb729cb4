#pragma once

#include <string>
#include <vector>

#include "fastcal/result.hpp"
#include "raw/tree.hpp"

namespace fastcal::io {

/// A robot's description, as URDF or xacro, and where in its text each fixed joint's origin stands.
class Urdf {
 public:
  /// Throws Error, with the line, for a file that is no such description.
  explicit Urdf(std::string path);

  /// Without the joints whose values only xacro can work out.
  [[nodiscard]] RobotTree tree() const;
  [[nodiscard]] bool is_xacro() const { return is_xacro_; }

  /// The text with the origins of the result's joints replaced, and every other byte as it was. Throws Error when it
  /// lacks one of them.
  [[nodiscard]] std::string corrected(const Result& result) const;
  /// For each of those joints, a sentence that gives the line to change and its new text.
  [[nodiscard]] std::vector<std::string> changes(const Result& result) const;

  struct FixedJoint {
    std::string name, parent, child;
    std::string xyz = "0 0 0", rpy = "0 0 0";
    /// Of its origin's start tag. With none, the place is just after the joint's own, and the size is zero.
    std::size_t place = 0, size = 0, line = 0;
  };

 private:
  [[nodiscard]] const FixedJoint* find(const Joint& joint) const;

  std::string path_;
  std::string text_;
  std::vector<FixedJoint> joints_;
  bool is_xacro_ = false;
};

/// The attributes of an origin.
std::string origin_attributes(const Pose& T_parent_child);

}  // namespace fastcal::io
