#include "overlap/view.hpp"

namespace fastcal::io {

OverlapView::Side side_of(std::vector<Scene>& scenes, const std::vector<Sweep>& map, const LaidSweeps& laid,
                          const Alignment& alignment, const Quaternion& R_level_map) {
  constexpr std::size_t kDrawnPoints = 1200;
  constexpr double kAnySlackM = 1.0;
  constexpr double kUprightSine = 0.5;
  Scene& scene = scenes.front();
  const auto drawn = [&](const std::vector<Eigen::Vector3f>& points) {
    std::vector<Eigen::Vector2f> upright;
    const std::size_t stride = points.size() / (4 * kDrawnPoints) | 1U;
    for (std::size_t i = 0; i < points.size(); i += stride) {
      const Vector3 point = points[i].cast<double>();
      const std::optional<Contact> contact = scene.surfaces.contact(point, kAnySlackM);
      if (contact && std::abs((R_level_map * contact->normal).z()) < kUprightSine)
        upright.emplace_back((R_level_map * point).head<2>().cast<float>());
    }
    const std::size_t kept = std::min(upright.size(), kDrawnPoints);
    for (std::size_t i = 0; i < kept; ++i) upright[i] = upright[i * upright.size() / kept];
    upright.resize(kept);
    return upright;
  };
  return {{drawn(placed(map, 0, scene.stretch)), drawn(placed(laid.sweeps, 0, scene.stretch, alignment))},
          median_distance(scenes, laid, alignment)};
}

}  // namespace fastcal::io
