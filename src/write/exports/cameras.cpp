// The forms that give cameras against an IMU.

#include <fmt/format.h>

#include <algorithm>

#include "io/escape.hpp"
#include "rig/estimates.hpp"
#include "write/exports/forms.hpp"
#include "write/exports/pieces.hpp"
#include "write/exports/roles.hpp"

namespace fastcal::io::exports {
namespace {

constexpr const char* kOpenCvHeader = "%YAML:1.0\n";

/// One topic of pictures, in the IMU.
struct View {
  Estimate in_imu;
  std::optional<CameraLens> lens;
};

std::vector<View> views_of(const Member& imu, const std::vector<Member>& cameras) {
  std::vector<View> views;
  for (const Member& camera : cameras) {
    if (camera.source.lenses.empty()) views.push_back({between(imu, camera), std::nullopt});
    for (const CameraLens& lens : camera.source.lenses) {
      if (lens.is_depth) continue;
      views.push_back({between_frames(Pose(), between(imu, camera), lens.T_sensor_camera), lens});
      if (&lens != &camera.source.lenses.front()) views.back().in_imu.name = lens.topic;
    }
  }
  return views;
}

/// Plain poses may be a camera's, unless a name or the pictures of another say otherwise.
std::vector<Member> cameras_beside(const Member& imu, const std::vector<Member>& members) {
  const bool has_pictures =
      std::any_of(members.begin(), members.end(), [](const Member& one) { return one.source.type == "camera"; });
  std::vector<Member> cameras;
  std::copy_if(members.begin(), members.end(), std::back_inserter(cameras), [&](const Member& one) {
    return &one != &imu && (one.role == "camera" || (one.role.empty() && !has_pictures));
  });
  return cameras;
}

std::string lens_yaml(const CameraLens& lens, Export& made) {
  Eigen::VectorXd terms =
      Eigen::VectorXd::Zero(static_cast<Eigen::Index>(std::max<std::size_t>(lens.distortion.size(), 4)));
  std::copy(lens.distortion.begin(), lens.distortion.end(), terms.begin());
  std::string text =
      fmt::format("  rostopic: {}\n  resolution: [{}, {}]\n", yaml_string(lens.topic), lens.width, lens.height);
  if (!terms.tail(terms.size() - 4).isZero(0.0)) {
    made.warnings.push_back(printable(lens.topic) +
                            ": its distortion has more than this form's four terms, so its intrinsics are left out");
    return text;
  }
  return text +
         fmt::format("  camera_model: pinhole\n  intrinsics: [{}]\n  distortion_model: {}\n  distortion_coeffs: [{}]\n",
                     numbers(lens.intrinsics, ", "), lens.distortion_model == "equidistant" ? "equidistant" : "radtan",
                     numbers(terms.head(4), ", "));
}

/// Kalibr's t_imu = t_cam + shift is our clock offset. OpenCV needs the rows deeper than their key.
void write_chain(const std::vector<View>& views, Export& made) {
  const auto matrix = [](const char* key, const Pose& T) {
    std::string text = fmt::format("  {}:\n", key);
    for (int row = 0; row < 4; ++row)
      text += fmt::format("    - [{}]\n", numbers(T.isometry().matrix().row(row), ", "));
    return text;
  };
  for (std::size_t i = 0; i < views.size(); ++i) {
    const auto& [camera, lens] = views[i];
    const Pose T_cam_imu = camera.T_reference_sensor().inverse();
    made.text += fmt::format("cam{}:\n{}  name: {}\n{}", i, cautions_of_inverse(camera, "  # "),
                             yaml_string(camera.name), matrix("T_cam_imu", T_cam_imu));
    if (i > 0) made.text += matrix("T_cn_cnm1", T_cam_imu * views[i - 1].in_imu.T_reference_sensor());
    made.text +=
        fmt::format("  timeshift_cam_imu: {}\n{}", number(camera.time_offset), lens ? lens_yaml(*lens, made) : "");
  }
}

std::string opencv_matrix(const std::string& key, char type, const Estimate& camera) {
  const Eigen::Matrix4d T = camera.T_reference_sensor().isometry().matrix();
  std::string text = fmt::format("{}{}: !!opencv-matrix\n   rows: 4\n   cols: 4\n   dt: {}\n   data: [",
                                 cautions(camera.status, camera.held), key, type);
  for (int row = 0; row < 4; ++row) text += numbers(T.row(row), ", ") + (row < 3 ? ",\n          " : "]\n");
  return text;
}

}  // namespace

Export kalibr(const Result& result) {
  Export made{"%YAML 1.1\n---\n"};  // Both OpenCV and a standard parser take this.
  const std::vector<Member> members = members_of(result);
  const Member* found = find_imu(members);
  if (found != nullptr && found->source.type == "pose" && members[0].role.empty()) found = nullptr;
  const Member& imu = found != nullptr ? *found : members[0];
  std::vector<Member> cameras = cameras_beside(imu, members);
  if (cameras.empty()) {  // A name alone refuses nothing.
    std::copy_if(members.begin(), members.end(), std::back_inserter(cameras),
                 [&](const Member& one) { return &one != &imu && one.source.type == "pose"; });
  }
  if (cameras.empty()) only_one(cameras, "camera", made);
  if (found == nullptr) made.text += "# The reference stands for the IMU.\n";
  const auto has_other_unit = [](const Member& one) { return std::abs(std::log(one.estimate.scale)) > 0.1; };
  if ((found == nullptr || found->source.type != "imu") &&
      std::any_of(cameras.begin(), cameras.end(), has_other_unit) && members[0].source.type == "pose")
    made.warnings.push_back("the translations are in the unit of " + printable(result.reference) +
                            ", which differs from a camera's. If that is not the metre, give a metric sensor first");
  write_chain(views_of(imu, cameras), made);
  return made;
}

Export openvins(const Result& result) {
  Export made{kOpenCvHeader};
  const std::vector<Member> members = members_of(result);
  const std::vector<Member> cameras = cameras_beside(imu_of(members), members);
  if (cameras.empty()) only_one(cameras, "camera", made);
  const std::vector<View> views = views_of(imu_of(members), cameras);
  for (const View& view : views) {
    if (!view.lens)
      made.warnings.push_back(printable(view.in_imu.name) +
                              ": it gave no pictures, so add its intrinsics and its topic");
    Estimate against_first = view.in_imu;  // OpenVINS reads the shift of cam0 alone.
    against_first.time_offset -= views[0].in_imu.time_offset;
    warn_of_offset(against_first, made);
  }
  write_chain(views, made);
  return made;
}

Export vins(const Result& result) {
  Export made{kOpenCvHeader};
  const std::vector<Member> members = members_of(result);
  std::vector<Member> cameras = with_role(members, "camera");
  const bool may_be_pair =
      cameras.size() == 2 && cameras[0].source.lenses.size() < 2 && cameras[1].source.lenses.size() < 2;
  if (!may_be_pair) cameras = {only_one(cameras, "camera", made)};
  const std::vector<View> views = views_of(imu_of(members), cameras);
  for (std::size_t i = 0; i < views.size(); ++i)
    made.text += opencv_matrix(fmt::format("body_T_cam{}", i), 'd', views[i].in_imu);
  made.text += fmt::format("td: {}\n", number(views.at(0).in_imu.time_offset));
  Estimate against_first = views.back().in_imu;
  against_first.time_offset -= views[0].in_imu.time_offset;
  warn_of_offset(against_first, made);
  return made;
}

Export orb_slam3(const Result& result) {
  Export made{kOpenCvHeader};
  const std::vector<Member> members = members_of(result);
  const Member& imu = imu_of(members);
  const Estimate camera = views_of(imu, {only_one(with_role(members, "camera"), "camera", made)}).at(0).in_imu;
  made.text += opencv_matrix("IMU.T_b_c1", 'f', camera);
  warn_of_offset(camera, made);
  return made;
}

}  // namespace fastcal::io::exports
