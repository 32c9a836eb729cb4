#include "raw/camera.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "model/input_checks.hpp"

namespace fastcal::io {
namespace {

constexpr double kMostPixels = 64e6;  // It bounds what a picture's header can make us allocate.
constexpr double kLeastSide = 32.0;

Quaternion R_rectified_camera(const CameraInfo& info) {
  if (info.R.isZero(0.0)) return Quaternion::Identity();
  if (!((info.R * info.R.transpose() - Matrix3::Identity()).norm() < 0.01) || !(info.R.determinant() > 0.0))
    throw Error("its rectification matrix is no rotation");
  return Quaternion(info.R).normalized();
}

void set_distortion(const CameraInfo& info, Lens& lens) {
  const auto is_zero = [](double value) { return value == 0.0; };
  const bool is_fisheye = info.model == "equidistant" || info.model == "fisheye";
  const bool is_known = is_fisheye || info.model == "plumb_bob" || info.model == "rational_polynomial" ||
                        (info.model.empty() && std::all_of(info.D.begin(), info.D.end(), is_zero));
  if (!is_known) {
    throw Error(fmt::format("the lens model {} is not supported; plumb_bob, rational_polynomial and equidistant are",
                            excerpt(info.model)));
  }
  const auto used = static_cast<std::ptrdiff_t>(std::min(info.D.size(), is_fisheye ? 4 : lens.distortion.size()));
  if (!std::all_of(info.D.begin() + used, info.D.end(), is_zero))
    throw Error(fmt::format("{} with {} coefficients is not supported", info.model, info.D.size()));
  lens.model = is_fisheye ? Lens::Model::equidistant : Lens::Model::rational;
  std::copy_n(info.D.begin(), used, lens.distortion.begin());
}

}  // namespace

Lens lens_of(const CameraInfo& info, bool is_rectified) {
  is_rectified = is_rectified && info.P(0, 0) != 0.0;  // Without P, it describes the pictures as they are.
  const Matrix3 K = is_rectified ? Matrix3(info.P.leftCols<3>()) : info.K;
  if (!K.allFinite() || !(K(0, 0) > 0.0 && K(1, 1) > 0.0))
    throw Error("its focal length is zero or no number, so the camera has not been calibrated");
  const Vector2 binning = info.binning.cwiseMax(1.0);
  const bool is_whole = info.region.tail<2>().isZero(0.0);
  const Vector2 size = (is_whole ? Vector2(info.width, info.height) : info.region.tail<2>()).cwiseQuotient(binning);
  if (!(size.minCoeff() >= kLeastSide && size.prod() <= kMostPixels))
    throw Error(fmt::format("its calibration gives a size of {:.0f}x{:.0f}", size.x(), size.y()));

  Lens lens{static_cast<int>(size.x()), static_cast<int>(size.y())};
  lens.focal = K.diagonal().head<2>().cwiseQuotient(binning);
  lens.centre = (K.col(2).head<2>() - info.region.head<2>() + Vector2::Constant(0.5)).cwiseQuotient(binning) -
                Vector2::Constant(0.5);
  if (!is_rectified) {
    set_distortion(info, lens);
  } else if (is_whole || (info.region.head<2>().isZero(0.0) && info.region[2] == info.width)) {
    lens.R_frame_image = R_rectified_camera(info).conjugate();
  } else {
    throw Error("a rectified region of interest is not supported; the raw images are");
  }
  if (!lens.bearing(0.4 * size).allFinite()) throw Error("its distortion cannot be undone");
  return lens;
}

Pose T_rectified_camera(const CameraInfo& info) {
  const Vector3 t_camera_first =
      info.P(0, 0) > 0.0 ? Vector3(info.P.leftCols<3>().inverse() * info.P.col(3)) : Vector3::Zero();
  return {-t_camera_first, R_rectified_camera(info)};
}

std::vector<CameraLens> lenses_of(const CameraModel& model) {
  const auto described = [](const CameraView& view, const Pose& T_sensor_frame, bool is_depth) {
    const Lens& lens = view.lens;
    const bool is_fisheye = lens.model == Lens::Model::equidistant;
    const bool is_rational = !Vector3(&lens.distortion[5]).isZero(0.0);
    return CameraLens{lens.width,
                      lens.height,
                      Vector4(lens.focal.x(), lens.focal.y(), lens.centre.x(), lens.centre.y()),
                      is_fisheye    ? "equidistant"
                      : is_rational ? "rational_polynomial"
                                    : "plumb_bob",
                      {lens.distortion.begin(), lens.distortion.begin() + (is_fisheye    ? 4
                                                                           : is_rational ? 8
                                                                                         : 5)},
                      T_sensor_frame * Pose(Vector3::Zero(), lens.R_frame_image),
                      is_depth,
                      view.topic};
  };
  std::vector<CameraLens> lenses{described(model.view, Pose(), false)};
  if (model.kind != CameraModel::Kind::monocular)
    lenses.push_back(described(model.partner, model.T_camera_partner, model.kind == CameraModel::Kind::depth));
  return lenses;
}

CameraModel model_of(const std::vector<CameraLens>& lenses) {
  if (lenses.empty() || lenses.size() > 2 || lenses[0].is_depth || !lenses[0].T_sensor_camera.translation.isZero())
    throw Error("a camera has one lens at its own origin, and may have a second, for stereo or for depths");
  CameraModel model;
  for (std::size_t i = 0; i < lenses.size(); ++i) {
    const CameraLens& given = lenses[i];
    CameraInfo info{"", static_cast<double>(given.width), static_cast<double>(given.height), given.distortion_model,
                    given.distortion};
    info.K << given.intrinsics[0], 0.0, given.intrinsics[2], 0.0, given.intrinsics[1], given.intrinsics[3], 0.0, 0.0,
        1.0;
    CameraView& view = (i == 0 ? model.view : model.partner) = {std::to_string(i), "", lens_of(info, false)};
    const Pose T_sensor_camera = checked_pose(given.T_sensor_camera, "a lens's pose");
    view.lens.R_frame_image = T_sensor_camera.rotation;
    model.T_camera_partner.translation = T_sensor_camera.translation;
    if (i == 0) continue;
    if (!given.is_depth && T_sensor_camera.translation.isZero())
      throw Error("a stereo pair's second lens needs its place in the first");
    model.kind = given.is_depth ? CameraModel::Kind::depth : CameraModel::Kind::stereo;
  }
  return model;
}

}  // namespace fastcal::io
