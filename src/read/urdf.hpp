#pragma once

#include <optional>
#include <string>
#include <vector>

#include "raw/tree.hpp"

namespace fastcal::io {

/// A robot's description, as URDF or xacro, and where in its text each joint's origin stands.
class Urdf {
 public:
  /// Both throw Error, with the line, for text that is no such description. `source` names it in messages.
  explicit Urdf(const std::string& path);
  Urdf(std::string source, std::string text);

  struct WrittenJoint {
    std::string name, parent, child;
    bool is_fixed = true;
    std::optional<Pose> T_parent_child = Pose();  ///< Empty when only xacro can work it out.
    /// Of its origin's start tag. With none, the place is just after the joint's own, and the size is zero.
    std::size_t place = 0, size = 0, line = 0;
    bool from_entity = false;  ///< That tag is not where it is used, so it has no place.
  };

  [[nodiscard]] const std::string& source() const { return source_; }
  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const std::vector<WrittenJoint>& joints() const { return joints_; }
  [[nodiscard]] bool is_xacro() const { return is_xacro_; }
  /// Without the joints whose values only xacro can work out. `prefix` goes before each link's name.
  [[nodiscard]] RobotTree tree(const std::string& prefix = "") const;

 private:
  std::string source_;
  std::string text_;
  std::vector<WrittenJoint> joints_;
  bool is_xacro_ = false;
};

/// The TF frame of a link: with the prefix, and without the slashes that ROS 1 allowed before it.
std::string frame_of_link(const std::string& link, const std::string& prefix);

}  // namespace fastcal::io
