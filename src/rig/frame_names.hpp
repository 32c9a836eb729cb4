#pragma once

// What the names of frames and topics suggest. It is never enough alone to move a link.

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "raw/tree.hpp"

namespace fastcal::io {

using Words = std::vector<std::string>;

/// In lower case, split at whatever is no letter or digit.
Words words_of(std::string_view name);
bool has_word(const Words& words, std::initializer_list<std::string_view> any);
bool mentions(std::string_view name, std::initializer_list<std::string_view> any);

/// By ROS's conventions, such a frame is the robot's body.
bool is_base_name(const std::string& frame);

/// The words that say which thing a frame belongs to: "velodyne" for velodyne_base_link. Those of `root`, such as the
/// robot's name, say nothing.
Words stem_of(const std::string& frame, const std::string& root);

/// It says only where something is, or what holds it, as "front panel" does.
bool is_place(const Words& stem);
/// Its last noun is a structure that things are bolted to, as in "camera panel".
bool is_structure(const Words& stem);
/// One of its words is a kind of sensor, or a well-known make.
bool is_sensor_name(const Words& stem);
bool share_a_word(const Words& a, const Words& b);

/// Users name a frame with the TF prefix or without, and not every driver applies it.
std::string frame_named(const std::string& name, const RobotTree& tree, const std::string& tf_prefix);

}  // namespace fastcal::io
