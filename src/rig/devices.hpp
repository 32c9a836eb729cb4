#pragma once

// Which frames of a robot's tree are its body, and which make up one sensor's device.

#include <functional>
#include <unordered_set>

#include "raw/tree.hpp"
#include "rig/frame_names.hpp"

namespace fastcal::io {

class Devices {
 public:
  /// `wheels` is the frame whose motion the wheels report, if that is known. The tree must outlive this.
  Devices(const RobotTree& tree, const std::string& wheels);

  /// The wheels' frame or one that carries it, a link that carries wheels, or one that is named as a base.
  [[nodiscard]] bool is_body(const std::string& frame) const;
  /// That, or what looks like it: the only child of the body, straight above it, that carries things at a distance.
  [[nodiscard]] bool is_chassis(const std::string& frame) const;
  /// Its joint is the maker's to set: it is an optical frame, or one that a driver publishes inside its device.
  [[nodiscard]] bool is_factory_frame(const std::string& frame) const;

  struct Evidence {
    std::vector<std::string> measured;  ///< The frames of the sensors that were.
    std::string fixed{};                ///< No device that holds this frame can be moved.
    /// Whether one change of a link explains every measured sensor below it.
    std::function<bool(const std::string& link)> moves_as_one = [](const std::string& /*link*/) { return true; };
  };
  /// The topmost frame of the device that `frame` belongs to. In doubt it stays low, where it moves nothing else.
  [[nodiscard]] std::string root_of(std::string frame, const Evidence& evidence) const;

 private:
  class Link;

  const RobotTree& tree_;
  std::unordered_set<std::string> carry_wheels_;
};

}  // namespace fastcal::io
