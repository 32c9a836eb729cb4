#include "odometry/camera/ranging.hpp"

#include <utility>

#include "model/limits.hpp"

namespace fastcal::io {
namespace {

constexpr double kMostEpipolarPixels = 1.5;      // A real pair's calibration is off by up to half of this.
constexpr double kDisparitySigma = 0.07;         // Pixels: what two lenses' distortions leave in a perfect match.
constexpr double kDepthSigmaAtOneMetre = 0.002;  // It grows with the square, as a disparity's does.
constexpr int kDepthReach = 3;                   // Pixels to each side, which must lie on one plane.

/// Empty if the match lies off the epipolar line, or beyond infinity.
std::optional<InverseRange> triangulate(Landmark landmark, const CameraPose& partner, const Lens& lens,
                                        const Sighting& sighting) {
  landmark.estimate.value = 0.0;
  double information = 0.0;
  for (int iteration = 0; iteration < kFewIterations; ++iteration) {
    const Reprojection r(landmark, {}, partner, sighting);
    information = r.by_range.squaredNorm();
    landmark.estimate.value -= r.by_range.dot(r.error) / information;
  }
  const Vector2 apart =
      lens.project(partner.R.transpose() * direction_to(landmark, {}, partner)) - lens.project(sighting.bearing);
  const bool is_ahead = landmark.estimate.value * std::sqrt(information) > -kClearSigmas;
  if (!(apart.norm() < kMostEpipolarPixels) || !is_ahead) return std::nullopt;
  return InverseRange{landmark.estimate.value, 1.0 / information};
}

/// One over the depth at a pixel. That is linear over a plane, so a fit smooths it. Empty at an edge or a hole.
std::optional<InverseRange> inverse_depth_at(const DepthMap& depths, const Vector2& pixel) {
  constexpr int kSide = 2 * kDepthReach + 1;
  constexpr double kFlatSigmas = 3.0;
  if (!(pixel.minCoeff() > kDepthReach && pixel.x() + kDepthReach + 1 < depths.width &&
        pixel.y() + kDepthReach + 1 < depths.height))
    return std::nullopt;
  const Eigen::Vector2i middle = pixel.array().round().cast<int>();
  Vector3 moments = Vector3::Zero();
  Vector3 norms = Vector3::Zero();
  double squares = 0.0;
  for (int y = -kDepthReach; y <= kDepthReach; ++y) {
    for (int x = -kDepthReach; x <= kDepthReach; ++x) {
      const double inverse = 1.0 / depths.row(middle.y() + y)[middle.x() + x];
      if (!(inverse > 0.0 && std::isfinite(inverse))) return std::nullopt;
      moments += inverse * Vector3(x, y, 1.0);
      norms += Vector3(x, y, 1.0).cwiseAbs2();
      squares += inverse * inverse;
    }
  }
  const Vector3 plane = moments.cwiseQuotient(norms);
  const double variance = (squares - plane.dot(moments)) / (kSide * kSide);
  const double sigma = kDepthSigmaAtOneMetre * std::max(1.0, plane.z() * plane.z());
  if (variance > std::pow(kFlatSigmas * sigma, 2)) return std::nullopt;
  return InverseRange{plane.dot((pixel - middle.cast<double>()).homogeneous()), sigma * sigma + variance};
}

void set_measured(const InverseRange& range, Landmark& landmark) {
  landmark.prior = landmark.estimate = range;
  landmark.is_measured = true;
}

}  // namespace

void range_by_stereo(const CameraModel& camera, const Pyramid& own, const Picture& partner,
                     std::vector<Corner>& corners) {
  const std::unique_ptr<Pyramid> other = vision().pyramid_of(partner);
  const CameraPose pose(camera.T_camera_partner);
  const Lens& lens = camera.partner.lens;
  for (const double nearness : {1.0, 0.0, 3.0}) {  // Those that are not found at their guess may be far, or near.
    std::vector<Corner*> open;
    std::vector<Pixel> pixels;
    std::vector<Pixel> found;
    for (Corner& corner : corners) {
      const Landmark& landmark = corner.landmark;
      const Vector2 guess =
          lens.project(pose.R.transpose() * (landmark.anchor.bearing - nearness * landmark.prior.value * pose.t));
      if (landmark.is_measured || !guess.allFinite()) continue;
      open.push_back(&corner);
      pixels.push_back(corner.pixel);
      found.emplace_back(guess.cast<float>());
    }
    vision().follow(own, *other, pixels, found);
    for (std::size_t i = 0; i < open.size(); ++i) {
      Warp warp = warp_at(found[i]);
      const std::optional<Eigen::Matrix2f> covariance = open[i]->patch.align(partner, warp);
      if (!covariance) continue;
      const Sighting sighting =
          Sighting::at(lens, warp.col(2).cast<double>(),
                       covariance->cast<double>() + kDisparitySigma * kDisparitySigma * Eigen::Matrix2d::Identity());
      if (const std::optional<InverseRange> range = triangulate(open[i]->landmark, pose, lens, sighting))
        set_measured(*range, open[i]->landmark);
    }
  }
}

void range_by_depth(const CameraModel& camera, const DepthMap& depths, std::vector<Corner>& corners) {
  const Pose T_depth_camera = camera.T_camera_partner.inverse();
  const Lens& lens = camera.partner.lens;
  for (Corner& corner : corners) {
    // A depth camera beside this one sees the corner at a pixel that depends on its range, so the two are iterated.
    const Vector3 ray = T_depth_camera.rotation * corner.landmark.anchor.bearing;
    const Vector3 axis = lens.R_frame_image * Vector3::UnitZ();
    double range = corner.landmark.prior.value;
    for (int iteration = 0; iteration < kFewIterations; ++iteration) {
      const std::optional<InverseRange> depth =
          inverse_depth_at(depths, lens.project(ray + range * T_depth_camera.translation));
      if (!depth) break;
      const double factor = axis.dot(ray) / (1.0 - depth->value * axis.dot(T_depth_camera.translation));
      const InverseRange found{factor * depth->value, factor * factor * depth->variance};
      if (std::pow(found.value - std::exchange(range, found.value), 2) > found.variance) continue;
      set_measured(found, corner.landmark);
      break;
    }
  }
}

}  // namespace fastcal::io
