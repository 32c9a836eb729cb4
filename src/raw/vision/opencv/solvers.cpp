#include <opencv2/calib3d.hpp>

#include "geometry/rotation.hpp"
#include "raw/vision/opencv/module.hpp"

namespace fastcal::io {
namespace {

constexpr double kLeastForward = 0.3;  // A cosine. OpenCV's solvers work on a plane, which a fisheye sees past.
constexpr std::size_t kFewestPairs = 8;
constexpr double kConfidence = 0.999;

cv::Point2d on_plane(const Vector3& bearing) { return {bearing.x() / bearing.z(), bearing.y() / bearing.z()}; }

std::optional<Pose> pose_of(const cv::Vec3d& turn, const cv::Vec3d& translation) {
  const Pose T(Vector3(translation.val), exp_rotation(Vector3(turn.val)));
  return T.translation.allFinite() && T.rotation.coeffs().allFinite() ? std::optional(T) : std::nullopt;
}

}  // namespace

std::vector<Pose> OpenCvVision::locate_plane(const std::vector<Vector3>& points,
                                             const std::vector<Vector3>& bearings) const try {
  Vector3 middle = Vector3::Zero();
  for (const Vector3& bearing : bearings) middle += bearing;
  const Quaternion R_facing_camera = turn_onto_z(middle);
  std::vector<cv::Point3d> plane;
  std::vector<cv::Point2d> seen;
  for (std::size_t i = 0; i < points.size(); ++i) {
    plane.emplace_back(points[i].x(), points[i].y(), 0.0);
    seen.push_back(on_plane(R_facing_camera * bearings[i]));
  }
  std::vector<cv::Mat> turns;
  std::vector<cv::Mat> translations;
  for (const cv::SolvePnPMethod method : {cv::SOLVEPNP_IPPE, cv::SOLVEPNP_ITERATIVE}) {  // The first fails head on.
    std::vector<cv::Mat> some_turns;
    std::vector<cv::Mat> some_translations;
    cv::solvePnPGeneric(plane, seen, cv::Matx33d::eye(), cv::noArray(), some_turns, some_translations, false, method);
    turns.insert(turns.end(), some_turns.begin(), some_turns.end());
    translations.insert(translations.end(), some_translations.begin(), some_translations.end());
  }
  std::vector<Pose> poses;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    if (const std::optional<Pose> T = pose_of(turns[i], translations[i]))
      poses.push_back(Pose(Vector3::Zero(), R_facing_camera.conjugate()) * *T);
  }
  return poses;
} catch (const cv::Exception&) {
  return {};
}

std::optional<Pose> OpenCvVision::resect(const std::vector<Vector3>& points, const std::vector<Vector3>& bearings,
                                         double tolerance) const try {
  constexpr int kMostDraws = 200;
  std::vector<cv::Point3d> world;
  std::vector<cv::Point2d> seen;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!(bearings[i].z() > kLeastForward)) continue;
    world.emplace_back(points[i].x(), points[i].y(), points[i].z());
    seen.push_back(on_plane(bearings[i]));
  }
  cv::Vec3d turn;
  cv::Vec3d translation;
  const bool is_solved =
      seen.size() >= kFewestPairs &&
      cv::solvePnPRansac(world, seen, cv::Matx33d::eye(), cv::noArray(), turn, translation, false, kMostDraws,
                         static_cast<float>(tolerance), kConfidence, cv::noArray(), cv::SOLVEPNP_AP3P);
  return is_solved ? pose_of(turn, translation) : std::nullopt;
} catch (const cv::Exception&) {  // OpenCV's answer to points that are degenerate.
  return std::nullopt;
}

std::optional<Pose> OpenCvVision::relate(const std::vector<Vector3>& first, const std::vector<Vector3>& second,
                                         double tolerance) const try {
  constexpr double kAnyDistance = 1e4;  // In baselines.
  std::vector<cv::Point2d> earlier;
  std::vector<cv::Point2d> later;
  for (std::size_t i = 0; i < first.size(); ++i) {
    if (!(std::min(first[i].z(), second[i].z()) > kLeastForward)) continue;
    earlier.push_back(on_plane(first[i]));
    later.push_back(on_plane(second[i]));
  }
  if (earlier.size() < kFewestPairs) return std::nullopt;
  cv::Mat inliers;
  const cv::Mat essential =
      cv::findEssentialMat(earlier, later, cv::Matx33d::eye(), cv::LMEDS, kConfidence, tolerance, inliers);
  if (essential.rows != 3) return std::nullopt;
  cv::Matx33d R;
  cv::Vec3d turn;
  cv::Vec3d translation;
  cv::recoverPose(essential, earlier, later, cv::Matx33d::eye(), R, translation, kAnyDistance, inliers);
  cv::Rodrigues(R, turn);
  return pose_of(turn, translation);
} catch (const cv::Exception&) {
  return std::nullopt;
}

}  // namespace fastcal::io
