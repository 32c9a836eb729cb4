#include "rig/frame_names.hpp"

#include <algorithm>
#include <cctype>
#include <climits>

#include "read/urdf.hpp"

namespace fastcal::io {
namespace {

bool is_side(const std::string& word) {
  return has_word({word}, {"front", "rear", "back", "left", "right", "top", "upper", "lower", "head", "mount"});
}

}  // namespace

Words words_of(std::string_view name) {
  Words words(1);
  for (const unsigned char c : name) {
    if (std::isalnum(c) != 0 || c > SCHAR_MAX) {
      words.back() += static_cast<char>(std::tolower(c));
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

bool has_word(const Words& words, std::initializer_list<std::string_view> any) {
  return std::find_first_of(words.begin(), words.end(), any.begin(), any.end()) != words.end();
}

bool mentions(std::string_view name, std::initializer_list<std::string_view> any) {
  return std::any_of(any.begin(), any.end(),
                     [&](std::string_view part) { return name.find(part) != std::string_view::npos; });
}

bool is_base_name(const std::string& frame) {
  const std::string name = frame.substr(frame.rfind('/') + 1);
  return name == "base_link" || name == "base" || name == "chassis" || name == "chassis_link" ||
         has_word(words_of(name), {"footprint"});
}

Words stem_of(const std::string& frame, const std::string& root) {
  const Words of_root = words_of(root);
  Words words = words_of(frame);
  const auto says_nothing = [&](const std::string& word) {
    return std::find(of_root.begin(), of_root.end(), word) != of_root.end() ||
           has_word({word},
                    {"link", "frame", "base", "body", "sensor", "housing", "center", "centre", "bottom", "screw"});
  };
  words.erase(std::remove_if(words.begin(), words.end(), says_nothing), words.end());
  return words;
}

bool is_place(const Words& stem) {
  return std::all_of(stem.begin(), stem.end(),
                     [](const std::string& word) { return is_structure({word}) || is_side(word); });
}

// The last noun says what a link is: lidar_mast is a mast, and mast_lidar a lidar.
bool is_structure(const Words& stem) {
  const auto noun = std::find_if(stem.rbegin(), stem.rend(), [](const std::string& word) {
    return !is_side(word) && word.find_first_not_of("0123456789") != std::string::npos;
  });
  return noun != stem.rend() && has_word({*noun}, {"mast", "tower", "panel", "plate", "bracket", "bumper", "deck",
                                                   "bar", "rail", "arch", "rack", "holder"});
}

bool is_sensor_name(const Words& stem) {
  return std::any_of(stem.begin(), stem.end(), [](const std::string& word) {
    return mentions(word, {"cam", "laser", "lidar", "scan", "velodyne", "livox", "ouster", "hesai", "sick", "hokuyo",
                           "realsense", "zed", "kinect"});
  });
}

bool share_a_word(const Words& a, const Words& b) {
  return std::find_first_of(a.begin(), a.end(), b.begin(), b.end()) != a.end();
}

std::string frame_named(const std::string& name, const RobotTree& tree, const std::string& tf_prefix) {
  const std::string prefixed = frame_of_link(name, tf_prefix);
  return !name.empty() && !tree.has(name) && tree.has(prefixed) ? prefixed : frame_of_link(name, "");
}

}  // namespace fastcal::io
