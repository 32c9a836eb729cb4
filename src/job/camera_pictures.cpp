#include "job/camera_pictures.hpp"

#include <algorithm>

#include "geometry/time.hpp"
#include "read/bag/raw_frames.hpp"

namespace fastcal::job {
namespace {

constexpr std::size_t kReadPoints = 40'000;
constexpr std::size_t kDrawnPoints = 4'000;

/// The sweep that is nearest to that moment of the lidar's clock, in the frame that the lidar then had.
std::vector<Vector3> points_at(const io::SensorTrack& lidar, Stamp stamp_ns, const io::BagReading& bags) {
  const std::size_t next =
      lidar.poses.partition_point(0, [&](const Observation& one) { return one.stamp_ns <= stamp_ns; });
  if (next == 0 || next == lidar.poses.size() || lidar.poses[next].after_gap) return {};
  const io::Stretch stretch(lidar, {next - 1, next});
  io::BagFrames source(lidar.path, bags.stage("overlapping"));
  const std::vector<io::Sweep> sweeps = io::read_sweeps(source, {{&lidar, {{stamp_ns}}, kReadPoints}})[0];
  const Pose T_then_start = stretch.at(to_seconds(stamp_ns - stretch.start_ns())).T_start_sensor.inverse();
  std::vector<Vector3> points;
  for (const Eigen::Vector3f& point : io::placed(sweeps, 0, stretch))
    points.push_back(T_then_start * Vector3(point.cast<double>()));
  return points;
}

std::vector<Eigen::Vector3f> projected(const std::vector<Vector3>& points, const Pose& T_lidar_camera,
                                       const io::Lens& lens) {
  constexpr double kSameRay = 1e-3;  // Far off the axis, a polynomial folds points back into the picture.
  const Pose T_camera_lidar = T_lidar_camera.inverse();
  std::vector<Eigen::Vector3f> pixels;
  for (const Vector3& point : points) {
    const Vector3 seen = T_camera_lidar * point;
    const io::Vector2 pixel = lens.project(seen);
    if (pixel.minCoeff() > 0.0 && pixel.x() < lens.width && pixel.y() < lens.height &&
        (lens.bearing(pixel) - seen.normalized()).norm() < kSameRay)
      pixels.emplace_back(pixel.x(), pixel.y(), seen.norm());
  }
  const std::size_t kept = std::min(pixels.size(), kDrawnPoints);
  for (std::size_t i = 0; i < kept; ++i) pixels[i] = pixels[i * pixels.size() / kept];
  pixels.resize(kept);
  return pixels;
}

void add_lidar(const Ranger& camera, const Ranger& lidar, const io::RigSolution& solution, const io::BagReading& bags,
               io::CameraPicture& picture) {
  const std::optional<io::RigMember>& of_camera = solution.members[camera.input];
  const std::optional<io::RigMember>& of_lidar = solution.members[lidar.input];
  const bool is_described = camera.described && lidar.described;
  const std::optional<Pose>& T_hub_camera = is_described ? camera.described : camera.fitted;
  const std::optional<Pose>& T_hub_lidar = is_described ? lidar.described : lidar.fitted;
  if (!lidar.is_lidar() || !of_camera || !of_lidar || !T_hub_camera || !T_hub_lidar) return;
  const double offset = of_camera->state.values[kOffset] - of_lidar->state.values[kOffset];
  const std::vector<Vector3> points =
      points_at(*lidar.tracks.back(), shift(picture.still.stamp_ns, to_stamp(offset)), bags);
  std::vector<Eigen::Vector3f> after =
      projected(points, of_lidar->state.T_from_to.inverse() * of_camera->state.T_from_to, picture.lens);
  if (after.size() <= picture.after.size()) return;
  picture.lidar = lidar.name;
  picture.before = projected(points, T_hub_lidar->inverse() * *T_hub_camera, picture.lens);
  picture.after = std::move(after);
  picture.is_described = is_described;
}

}  // namespace

std::vector<io::CameraPicture> pictures_of(const io::Placement& placement, const std::vector<Ranger>& rangers,
                                           const io::RigSolution& solution, const io::BagReading& bags) {
  std::vector<io::CameraPicture> pictures;
  for (std::size_t i = 0; i < placement.inputs().size(); ++i) {
    const io::CameraTrack* track = placement.inputs()[i].report->camera();
    if (track == nullptr || track->still.jpeg.empty()) continue;
    pictures.push_back({placement.inputs()[i].name, track->model.view.lens, track->still});
    const auto camera = std::find_if(rangers.begin(), rangers.end(), [&](const Ranger& one) { return one.input == i; });
    if (camera == rangers.end()) continue;
    for (const Ranger& lidar : rangers) add_lidar(*camera, lidar, solution, bags, pictures.back());
  }
  return pictures;
}

}  // namespace fastcal::job
