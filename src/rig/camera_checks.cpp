#include "rig/camera_checks.hpp"

#include <fmt/format.h>

#include "model/limits.hpp"

namespace fastcal::io {
namespace {

constexpr double kHarmlessFocal = 0.01;
constexpr double kHarmlessDepthScale = 0.015;
constexpr double kHarmlessRadial = 0.02;  // Real calibrations leave up to half of this.

/// The part of its square that is not noise.
double shown_squared(const CameraTrack& camera, int error) {
  constexpr double kNoiseSigmas = 2.0;
  return std::max(0.0, std::pow(camera.errors[error], 2) - std::pow(kNoiseSigmas * camera.sigmas[error], 2));
}

/// The share by which its distortion misplaces a pixel 30° off the axis, and the sigma of that.
std::pair<double, double> radial_error(const CameraTrack& camera) {
  constexpr double kSquaredRadius = 1.0 / 3.0;
  return {kSquaredRadius * (camera.errors[kRadial] + kSquaredRadius * camera.errors[kRadial + 1]),
          kSquaredRadius * camera.sigmas[kRadial]};
}

/// Where one window hardly shows the focal length, any small misfit passes for it in every window alike.
bool is_focal_off(const CameraTrack& camera) {
  const double of_one_window = camera.sigmas[kFocal] * std::sqrt(static_cast<double>(camera.windows));
  return std::abs(camera.errors[kFocal]) > std::max(kHarmlessFocal, kTie * of_one_window);
}

// A wrong lens also scatters the windows that measure it, so these two ask no significance of it.
bool is_distortion_off(const CameraTrack& camera) { return std::abs(radial_error(camera).first) > kHarmlessRadial; }

/// Beyond these, one linear step finds only part of the error, and no allowance holds.
bool is_projection_off(const CameraTrack& camera) {
  constexpr double kMostCentreError = 0.015;  // In focal lengths. Real recordings show up to half of this...
  constexpr double kMostFocalError = 0.05;    // ...and two thirds of this.
  return camera.errors.segment<2>(kCentre).norm() > kMostCentreError ||
         std::abs(camera.errors[kFocal]) > kMostFocalError;
}

}  // namespace

double unseen_share_of(const CameraTrack& camera) {
  constexpr double kUsualCentreError = 0.003;  // Of a careful calibration with a board, in focal lengths.
  return share_needed(camera.sigmas.segment<2>(kCentre).maxCoeff() / kUsualCentreError);
}

// The centre turns the camera by its own angle. A focal length that is off by ε turns a direction at θ from the axis by
// ε sin θ cos θ. It also misjudges each turn by ε, which passes for a lever of ε times the distance to the scene.
Matrix6 lens_allowance(const CameraTrack& camera, double range_m) {
  constexpr double kTurnPerFocal = 0.25;  // On each axis.
  constexpr double kLeverPerFocal = 0.2;
  constexpr double kSlantPixels = 0.03;  // An affine patch on a receding floor errs alike in every picture.
  const auto [radial, radial_sigma] = radial_error(camera);
  const double focal =
      shown_squared(camera, kFocal) +
      std::max(0.0, radial * radial - std::pow(std::min(kClearSigmas * radial_sigma, kHarmlessRadial), 2));
  Vector6 variances;
  variances << Vector3::Constant(focal * std::pow(kLeverPerFocal * range_m, 2)),
      Vector3::Constant(focal * kTurnPerFocal * kTurnPerFocal);
  variances.tail<3>().array() += std::pow(kSlantPixels / camera.model.view.lens.focal.x(), 2);
  variances[kRotation] += shown_squared(camera, kCentre + 1);
  variances[kRotation + 1] += shown_squared(camera, kCentre);
  return variances.asDiagonal();
}

Matrix6 at_end_of(const Matrix6& own, const Pose& T_from_to, bool is_from) {
  Matrix6 J = Matrix6::Identity();
  if (is_from) {
    J.topRightCorner<3, 3>() = -skew(T_from_to.translation);
  } else {
    J.topLeftCorner<3, 3>() = J.bottomRightCorner<3, 3>() = T_from_to.rotation.toRotationMatrix();
  }
  return J.lazyProduct(own).eval().lazyProduct(J.transpose());
}

// An offset of the inverse depths leaves a plane flat, and tilts it by that times its distance.
Matrix6 floor_allowance(const CameraTrack& camera, const Pose& T_reference_camera, double height_m) {
  Matrix6 own = lens_allowance(camera, camera.typical_range);
  own.diagonal().segment<2>(kRotation).array() += std::pow(camera.depth_offset_sigma * height_m, 2);
  return at_end_of(own, T_reference_camera, false);
}

bool is_lens_off(const CameraTrack& camera) { return is_distortion_off(camera) || is_projection_off(camera); }

void tell_of_lens(const CameraTrack& camera, const FindingsAbout& tell) {
  if (is_distortion_off(camera)) {
    tell(Code::distortion_off,
         fmt::format("its pictures are distorted otherwise than its calibration says, by {:.0f}% at 30 deg off the "
                     "axis, so no joint "
                     "is corrected. Pictures are taken to be rectified only if their topic's name says so",
                     100.0 * std::abs(radial_error(camera).first)));
  } else if (is_projection_off(camera)) {
    tell(Code::lens_off,
         fmt::format("its pictures show a principal point {:.1f} deg, and a focal length {:+.0f}%, from those of its "
                     "calibration, so no joint is corrected. That may be another camera's, or for another crop or size",
                     camera.errors.segment<2>(kCentre).norm() / kDegree, 100.0 * std::expm1(camera.errors[kFocal])));
  }
  if (camera.depth_offset != 0.0) {
    tell(Code::depth_scale_off, fmt::format("its depths look {:+.1f}% off at 3 m, and more further out, as when one "
                                            "camera of a pair has turned. That was allowed for",
                                            300.0 * camera.depth_offset));
  }
  if (is_focal_off(camera)) {
    tell(Code::focal_length_off,
         fmt::format(
             "its pictures show a focal length {:+.1f}% from that of its calibration, which passes for an error of "
             "the mount. The uncertainty allows for that; calibrate its lens again",
             100.0 * std::expm1(camera.errors[kFocal])));
  }
  if (camera.readout_s != 0.0) {
    tell(Code::rolling_shutter,
         fmt::format(
             "its shutter rolls over {:.0f} ms, which was allowed for. Its clock offset is that of the middle row",
             1e3 * std::abs(camera.readout_s)));
  }
}

bool tell_of_depths(const CameraTrack& camera, double log_scale, double sigma, const std::string& ruler,
                    const FindingsAbout& tell) {
  if (camera.model.kind == CameraModel::Kind::monocular ||
      !(std::abs(log_scale) > std::max(kHarmlessDepthScale, kClearSigmas * sigma)))
    return false;
  tell(Code::depth_scale_off,
       fmt::format("its {} looks {:+.1f}% off, going by {}",
                   camera.model.kind == CameraModel::Kind::stereo && !is_focal_off(camera) ? "stereo baseline"
                                                                                           : "depths' scale",
                   100.0 * std::expm1(log_scale), ruler));
  return true;
}

}  // namespace fastcal::io
