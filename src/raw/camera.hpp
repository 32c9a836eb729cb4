#pragma once

// What is known of a camera before any of its pictures is looked at.

#include <optional>
#include <string>
#include <vector>

#include "fastcal/result.hpp"
#include "raw/lens.hpp"

namespace fastcal::io {

/// A calibration, with the meanings of sensor_msgs/CameraInfo.
struct CameraInfo {
  std::string frame{};
  double width = 0.0;  ///< Of the whole sensor. Unchecked, like all the rest.
  double height = 0.0;
  std::string model{};
  std::vector<double> D{};
  Matrix3 K = Matrix3::Zero();
  Matrix3 R = Matrix3::Zero();  ///< R and P may be left zero.
  Eigen::Matrix<double, 3, 4> P = Eigen::Matrix<double, 3, 4>::Zero();
  Vector2 binning = Vector2::Zero();
  Eigen::Vector4d region = Eigen::Vector4d::Zero();  ///< x, y, width and height; zero for the whole.
  std::optional<Pose> T_first_camera{};              ///< Of one among several that a file describes.
};

/// Of the pictures as they are published. Throws Error for a calibration that is of no use, and says why.
Lens lens_of(const CameraInfo& info, bool is_rectified);

/// Where its projection matrix puts it, in the first camera of its stereo pair as rectified.
Pose T_rectified_camera(const CameraInfo& info);

/// What the user gave in place of a bag's own calibration.
struct Intrinsics {
  std::string name;  ///< A topic or a frame; empty for every camera.
  CameraInfo info;
};

/// One topic of a camera.
struct CameraView {
  std::string topic;
  std::string frame;
  Lens lens;
};

struct CameraModel {
  enum class Kind { monocular, stereo, depth } kind = Kind::monocular;
  CameraView view;
  CameraView partner{};  ///< The other camera of a pair, or the depth images.
  Pose T_camera_partner{};
};

std::vector<CameraLens> lenses_of(const CameraModel& model);
/// Throws Error unless they are one camera's, and perhaps its partner's.
CameraModel model_of(const std::vector<CameraLens>& lenses);

}  // namespace fastcal::io
