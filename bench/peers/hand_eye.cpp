#include <opencv2/calib3d.hpp>

#include "peers/peers.hpp"

namespace fastcal::bench {
namespace {

using RowMajor3 = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

struct CvPoses {
  std::vector<cv::Mat> rotations;
  std::vector<cv::Mat> translations;

  void add(const Pose& T) {
    const RowMajor3 R = T.rotation.toRotationMatrix();
    rotations.emplace_back(cv::Matx33d(R.data()));
    translations.emplace_back(cv::Vec3d(T.translation.data()));
  }
};

}  // namespace

std::vector<std::string> hand_eye_methods() { return {"Tsai", "Park", "Horaud", "Andreff", "Daniilidis"}; }

// The reference is OpenCV's gripper, the sensor its camera, and the sensor's world its target.
Pose hand_eye(const std::vector<PosePair>& pairs, std::size_t method) {
  cv::setNumThreads(0);
  CvPoses T_base_gripper;
  CvPoses T_camera_target;
  for (const PosePair& pair : pairs) {
    T_base_gripper.add(pair.T_world_reference);
    T_camera_target.add(pair.T_world_sensor.inverse());
  }
  cv::Mat R;
  cv::Mat t;
  cv::calibrateHandEye(T_base_gripper.rotations, T_base_gripper.translations, T_camera_target.rotations,
                       T_camera_target.translations, R, t, static_cast<cv::HandEyeCalibrationMethod>(method));
  return {Vector3(cv::Vec3d(t).val), Quaternion(RowMajor3(cv::Matx33d(R).val)).normalized()};
}

std::string opencv_version() { return CV_VERSION; }

}  // namespace fastcal::bench
