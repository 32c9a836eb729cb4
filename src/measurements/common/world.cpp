#include "measurements/common/world.hpp"

#include "geometry/quantile.hpp"
#include "model/limits.hpp"

namespace fastcal {

std::optional<Pose> fixed_world(const std::vector<PosePairing>& pairings, const Parameters& parameters, double metre) {
  constexpr double kScatterM = 0.01;
  if (pairings.empty()) return std::nullopt;
  std::vector<Pose> worlds;
  worlds.reserve(pairings.size());
  for (const PosePairing& pairing : pairings) worlds.push_back(world_of(pairing, parameters));

  // The mean of those that lie near the last mean, until it has settled on the majority.
  Pose world = worlds[worlds.size() / 2];
  std::vector<double> distances(worlds.size());
  const auto distance = [&](const Pose& other) {
    const Vector6 step = difference(other, world);
    return std::max(step.head<3>().norm() / (kScatterM * metre), step.tail<3>().norm() / kDetectorScatter);
  };
  double median = 0.0;
  for (int round = 0; round < kFewIterations; ++round) {
    std::transform(worlds.begin(), worlds.end(), distances.begin(), distance);
    median = median_in_place(distances.data(), distances.size());
    Vector6 sum = Vector6::Zero();
    double count = 0.0;
    for (const Pose& other : worlds) {
      if (distance(other) <= kNearMedians * median) sum += difference(other, world), count += 1.0;
    }
    world = moved(world, sum / std::max(count, 1.0));
  }
  return median < 1.0 ? std::optional(world) : std::nullopt;
}

}  // namespace fastcal
