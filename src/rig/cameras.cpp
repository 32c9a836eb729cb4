#include "rig/cameras.hpp"

#include <algorithm>

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "read/bag/messages.hpp"
#include "read/pictures.hpp"
#include "rig/frame_names.hpp"

namespace fastcal::io {
namespace {

constexpr double kLeastBaselineM = 0.005;
constexpr double kFurthestDepthCameraM = 0.1;
constexpr double kParallelAxesRad = 15.0 * kDegree;

struct CalibratedTopic {
  CameraView view;
  CameraInfo info;
  bool is_depth;
};

std::string parent_of(const std::string& topic) { return topic.substr(0, topic.rfind('/')); }

/// Without the name of its transport.
std::string base_of(const std::string& topic) {
  return topic.substr(topic.rfind('/') + 1, 10) == "compressed" ? parent_of(topic) : topic;
}

CameraInfo info_for(const std::string& topic, const std::string& frame, const BagContents& bag,
                    const CameraRules& rules) {
  if (const CameraInfo* given = given_info(rules, topic, frame)) {
    for (const auto& [other, images] : bag.images) {
      if (images.frame != frame && given_info(rules, other, images.frame) == given)
        throw Error("the same --intrinsics would serve " + printable(other) +
                    " too, which is another camera; give it as " + printable(topic) + "=FILE");
    }
    return *given;
  }
  for (const std::string& space : {parent_of(base_of(topic)), base_of(topic)}) {
    if (const auto beside = bag.camera_infos.find(space + "/camera_info"); beside != bag.camera_infos.end())
      return beside->second;
  }
  const auto has_frame = [&](const auto& entry) { return !frame.empty() && entry.second.frame == frame; };
  if (std::count_if(bag.camera_infos.begin(), bag.camera_infos.end(), has_frame) == 1)
    return std::find_if(bag.camera_infos.begin(), bag.camera_infos.end(), has_frame)->second;
  throw Error("there is no " + printable(parent_of(base_of(topic))) +
              "/camera_info; give its calibration with --intrinsics");
}

/// Throws Error.
CalibratedTopic calibrated(const std::string& topic, const BagContents& bag, const CameraRules& rules) {
  const ImageTopic& images = bag.images.at(topic);
  const bool is_depth = holds_depth(images.first, topic);
  check_format(images.first, is_depth);
  const CameraInfo info = info_for(topic, images.frame, bag, rules);
  const Words words = words_of(topic);
  const auto is_rectified = [](const std::string& word) {
    return word == "rect" || word.rfind("rectif", 0) == 0 || word.rfind("undistort", 0) == 0;
  };
  return {{topic, images.frame, lens_of(info, std::any_of(words.begin(), words.end(), is_rectified))}, info, is_depth};
}

/// The two differ only as left does from right, or cam0 from cam1.
bool are_named_as_pair(const std::string& first, const std::string& second) {
  const std::string a = base_of(first);
  const std::string b = base_of(second);
  for (std::size_t at = 0; at < std::min(a.size(), b.size()) && (at == 0 || a[at - 1] == b[at - 1]); ++at) {
    if (a.compare(at, 4, "left") == 0 && b.substr(at) == "right" + a.substr(at + 4)) return true;
    if (std::isdigit(static_cast<unsigned char>(a[at])) != 0 && b[at] == a[at] + 1 &&
        a.substr(at + 1) == b.substr(at + 1))
      return true;
  }
  return false;
}

/// Empty unless they are a stereo pair. Only a calibration of the two says so: how they are mounted is what is in
/// doubt.
std::optional<Pose> T_first_second(const CalibratedTopic& first, const CalibratedTopic& second) {
  if (first.is_depth || second.is_depth || !are_named_as_pair(first.view.topic, second.view.topic)) return std::nullopt;
  std::optional<Pose> T;
  if (first.info.T_first_camera && second.info.T_first_camera) {
    T = first.info.T_first_camera->inverse() * *second.info.T_first_camera;
  } else if (first.info.P.col(3) != second.info.P.col(3)) {
    if (first.info.P(0, 0) == second.info.P(0, 0))
      T = T_rectified_camera(first.info).inverse() * T_rectified_camera(second.info);
  }
  const bool is_pair =
      T && T->translation.norm() > kLeastBaselineM && (T->rotation * Vector3::UnitZ()).z() > std::cos(kParallelAxesRad);
  return is_pair ? T : std::nullopt;
}

std::optional<Pose> T_camera_depth(const CalibratedTopic& camera, const CalibratedTopic& depth, const RobotTree& tree) {
  if (camera.is_depth || !depth.is_depth) return std::nullopt;
  if (camera.view.frame == depth.view.frame) return camera.view.frame.empty() ? std::nullopt : std::optional(Pose());
  const std::optional<Pose> T = tree.between(camera.view.frame, depth.view.frame);
  const bool is_beside =
      T && T->translation.norm() < kFurthestDepthCameraM && log_rotation(T->rotation).norm() < kParallelAxesRad;
  return is_beside ? T : std::nullopt;
}

/// Those that can be used. Depth that is aligned to a camera comes before depth that is not.
std::vector<CalibratedTopic> others_than(const CalibratedTopic& own, const BagContents& bag, const CameraRules& rules) {
  std::vector<CalibratedTopic> others;
  for (const auto& entry : bag.images) {
    const auto is_it = [&](const std::string& name) {
      return bag::absolute(name) == entry.first || name == entry.second.frame;
    };
    if (entry.first == own.view.topic || rules.board || std::any_of(rules.ignored.begin(), rules.ignored.end(), is_it))
      continue;
    try {
      const CalibratedTopic other = calibrated(entry.first, bag, rules);
      others.insert(other.is_depth && other.view.frame == own.view.frame ? others.begin() : others.end(), other);
    } catch (const Error&) {
      continue;  // Its own role says why.
    }
  }
  return others;
}

}  // namespace

const CameraInfo* given_info(const CameraRules& rules, const std::string& topic, const std::string& frame) {
  const auto is_its = [&](const Intrinsics& one) {
    return !one.name.empty() && (one.name == frame || (topic + '/').rfind(bag::absolute(one.name) + '/', 0) == 0);
  };
  const std::vector<Intrinsics>& given = rules.intrinsics;
  auto found = std::find_if(given.rbegin(), given.rend(), is_its);
  if (found == given.rend())
    found = std::find_if(given.rbegin(), given.rend(), [](const Intrinsics& one) { return one.name.empty(); });
  return found == given.rend() ? nullptr : &found->info;
}

CameraRole role_of(const std::string& topic, const BagContents& bag, const CameraRules& rules) try {
  if (bag.images.count(topic) == 0) throw Error("none of its images can be decoded");
  const CalibratedTopic own = calibrated(topic, bag, rules);
  CameraRole role;
  CameraModel camera{CameraModel::Kind::monocular, own.view};
  for (const CalibratedTopic& other : others_than(own, bag, rules)) {
    if (T_camera_depth(other, own, bag.tree) || T_first_second(other, own)) {
      role.partner_of = other.view.topic;
      // By ROS's convention the right camera's images name the left one's frame, and P holds the rest.
      if (!own.is_depth && other.view.frame == own.view.frame)
        return {std::nullopt, other.view.topic,
                "it names the frame of " + printable(other.view.topic) + "; use that topic"};
    }
    const std::optional<Pose> of_depth = T_camera_depth(own, other, bag.tree);
    const std::optional<Pose> of_pair = T_first_second(own, other);
    if (camera.kind == CameraModel::Kind::monocular && (of_depth || of_pair)) {
      camera = {of_depth ? CameraModel::Kind::depth : CameraModel::Kind::stereo, own.view, other.view,
                of_depth ? *of_depth : *of_pair};
    }
  }
  if (own.is_depth) {
    role.problem = "it holds depths, which are followed only through the pictures of the same camera";
  } else {
    role.camera = camera;
  }
  return role;
} catch (const Error& error) {
  return {std::nullopt, "", error.what()};
}

}  // namespace fastcal::io
