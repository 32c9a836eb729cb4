#include "peers/stereo_world.hpp"

#include "sim/random.hpp"
#include "sim/route.hpp"

namespace fastcal::bench {
namespace {

constexpr std::size_t kFeaturesPerCamera = 100;  // Few for a real tracker, which favours the method that needs them.
constexpr double kLostPerKeyframe = 0.05;
constexpr double kNearestM = 1.5;
constexpr double kFarthestM = 10.0;
constexpr std::uint64_t kFeatureStream = 1U << 17U;  // Clear of the simulator's streams.

struct Landmark {
  std::size_t track = 0;
  Vector3 position;
};

bool is_visible(const Vector3& point) {
  if (point.z() < 0.5 * kNearestM || point.z() > 1.5 * kFarthestM) return false;
  const Vector3 pixels = StereoCamera::project(point).cwiseAbs();
  return std::max(pixels.x(), pixels.z()) < StereoCamera::kHalfWidth && pixels.y() < StereoCamera::kHalfHeight;
}

Vector3 point_in_view(sim::Random& random) {
  const Vector3 ray{random.uniform(-1.0, 1.0) * StereoCamera::kHalfWidth,
                    random.uniform(-1.0, 1.0) * StereoCamera::kHalfHeight, StereoCamera::kFocal};
  return random.uniform(kNearestM, kFarthestM) / ray.z() * ray;
}

}  // namespace

std::vector<StereoFrame> observe(const sim::Scenario& scenario, const std::vector<KeyframeTrace>& keyframes) {
  sim::Route route(scenario);
  sim::Random random(scenario.seed, kFeatureStream);
  std::array<std::vector<Landmark>, 2> tracked;
  std::size_t tracks = 0;
  std::vector<StereoFrame> frames;
  for (const KeyframeTrace& keyframe : keyframes) {
    StereoFrame& frame = frames.emplace_back(StereoFrame{keyframe.T_world_reference, {}});
    for (std::size_t camera = 0; camera < tracked.size(); ++camera) {
      const Pose T_world_camera = route.T_world_body(keyframe.time) * scenario.T_body_sensor(camera, keyframe.time);
      const Pose T_camera_world = T_world_camera.inverse();
      std::vector<Landmark>& landmarks = tracked[camera];
      const auto is_lost = [&](const Landmark& landmark) {
        return random.uniform() < kLostPerKeyframe || !is_visible(T_camera_world * landmark.position);
      };
      landmarks.erase(std::remove_if(landmarks.begin(), landmarks.end(), is_lost), landmarks.end());
      while (landmarks.size() < kFeaturesPerCamera) {
        landmarks.push_back({tracks++, T_world_camera * point_in_view(random)});
      }
      for (const Landmark& landmark : landmarks) {
        const Vector3 pixels = StereoCamera::project(T_camera_world * landmark.position);
        frame.features.push_back({landmark.track, camera == 1, pixels + StereoCamera::kSigmaPixels * random.normal3()});
      }
    }
  }
  return frames;
}

}  // namespace fastcal::bench
