#include "measurements/stations/stops.hpp"

#include "estimation/agreement.hpp"
#include "geometry/quantile.hpp"
#include "measurements/stations/closed_form.hpp"
#include "model/limits.hpp"

namespace fastcal {
namespace {

constexpr double kLeastDwellSeconds = 0.5;
constexpr std::size_t kLeastDwellSamples = 3;
// A pose is still within a few times its noise: at least a robot's settling, and at most a poor detector's scatter.
// Distances are shares of the extent of the motion, whose unit may be any.
constexpr double kLeastTolerance = 3e-4;
constexpr double kClearStep = 0.06;

double distance_between(const Coordinates& a, const Coordinates& b, double extent) {
  return (a - b).head<3>().norm() / extent;
}
double angle_between(const Coordinates& a, const Coordinates& b) {
  return 2.0 * std::min((a - b).tail<4>().norm(), (a + b).tail<4>().norm());
}

double extent_of(const std::vector<Observation>& poses) {
  Eigen::AlignedBox3d box;
  for (const Observation& pose : poses) box.extend(pose.position());
  return std::max(box.diagonal().norm(), 1e-9);
}

/// For distance and for angle. The noise is judged by how far a pose lies from the middle of its neighbours.
Eigen::Array2d tolerances(const std::vector<Observation>& poses, double extent) {
  std::vector<double> distances;
  std::vector<double> angles;
  for (std::size_t i = 1; i + 1 < poses.size(); i += poses.size() / kSampled + 1) {
    Coordinates after = poses[i + 1].values;
    if (after.tail<4>().dot(poses[i - 1].values.tail<4>()) < 0.0) after.tail<4>() *= -1.0;
    const Coordinates middle = 0.5 * (poses[i - 1].values + after);
    distances.push_back(distance_between(poses[i].values, middle, extent));
    angles.push_back(angle_between(poses[i].values, middle));
  }
  return (kClearSigmas * Eigen::Array2d(quantile(distances, 0.5), quantile(angles, 0.5)))
      .max(kLeastTolerance)
      .min(kDetectorScatter);
}

/// Its first and last fifth may still be settling or starting.
Pose mean_pose(const Observation* first, std::size_t count) {
  const Pose middle = first[count / 2].pose();
  const std::size_t spare = count / 5;
  Vector6 sum = Vector6::Zero();
  for (std::size_t i = spare; i < count - spare; ++i) sum += difference(first[i].pose(), middle);
  return moved(middle, sum / static_cast<double>(count - 2 * spare));
}

/// Zero when they overlap.
double gap_between(const Stop& reference, const Stop& sensor, double offset) {
  return std::max({0.0, reference.begin - (sensor.end + offset), sensor.begin + offset - reference.end});
}

/// Those that are each other's nearest.
StopPairs nearest_pairs(const std::vector<Stop>& reference, const std::vector<Stop>& sensor, double offset) {
  const auto nearest = [](const std::vector<Stop>& stops, const auto& gap) {
    return static_cast<std::size_t>(
        std::min_element(stops.begin(), stops.end(), [&](const Stop& a, const Stop& b) { return gap(a) < gap(b); }) -
        stops.begin());
  };
  StopPairs pairs;
  for (std::size_t j = 0; j < sensor.size(); ++j) {
    const std::size_t i = nearest(reference, [&](const Stop& stop) { return gap_between(stop, sensor[j], offset); });
    if (nearest(sensor, [&](const Stop& stop) { return gap_between(reference[i], stop, offset); }) == j)
      pairs.emplace_back(i, j);
  }
  return pairs;
}

}  // namespace

bool Stops::are_scattered() const {
  constexpr double kNearlyAsFar = 0.5;
  const auto typical = [&](std::size_t apart) {
    std::vector<double> distances;
    distances.reserve(list.size());
    for (std::size_t i = 0; i < list.size(); ++i) {
      distances.push_back(
          (list[i].T_world_sensor.translation - list[(i + apart) % list.size()].T_world_sensor.translation).norm());
    }
    return quantile(distances, 0.5);
  };
  // A handful are as far from each other as from any, even along one path. Only clear turns then tell.
  const auto turns = [](const Stop& a, const Stop& b) {
    return a.T_world_sensor.rotation.angularDistance(b.T_world_sensor.rotation) > kClearTurnRad;
  };
  if (list.size() < kHandful && std::adjacent_find(list.begin(), list.end(), turns) == list.end()) return false;
  return sparse && typical(1) >= kNearlyAsFar * std::max(typical(list.size() / 3), typical(list.size() / 4));
}

Stops find_stops(const Prefix& prefix) {
  const std::vector<Observation>& poses = prefix.observations();
  const double extent = extent_of(poses);
  const Eigen::Array2d tolerance = tolerances(poses, extent);
  std::vector<std::pair<std::size_t, std::size_t>>
      runs;  // Of poses near their first: where each starts, and its length.
  std::vector<double> steps;
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const Coordinates& first = poses[runs.empty() ? 0 : runs.back().first].values;
    const Eigen::Array2d step(distance_between(poses[i].values, first, extent), angle_between(poses[i].values, first));
    if (runs.empty() || (step > tolerance).any()) {
      if (!runs.empty() && runs.size() <= kMaxStations) steps.push_back(step.maxCoeff());
      runs.emplace_back(i, 0);
    }
    ++runs.back().second;
  }

  Stops stops;
  // A short list that no clock would have ticked for may be stations however close they lie.
  const Input& input = prefix.input();
  const double interval =
      poses.empty() ? 0.0 : to_seconds(poses.back().stamp_ns - poses[0].stamp_ns) / static_cast<double>(poses.size());
  const bool is_list =
      poses.size() <= kLongestList && (!input.stamped || interval > kTimeToMoveSeconds || input.are_stations);
  stops.sparse = prefix.is_whole() && runs.size() <= kMaxStations && (is_list || quantile(steps, 0.5) > kClearStep);
  for (const auto& [first, count] : runs) {
    const Stamp begin_ns = poses[first].stamp_ns;
    const Stamp end_ns = poses[first + count - 1].stamp_ns;
    if (!stops.sparse && (count < kLeastDwellSamples || to_seconds(end_ns - begin_ns) < kLeastDwellSeconds)) continue;
    Pose mean = mean_pose(&poses[first], count);
    mean.translation *= prefix.unit_m().value_or(1.0);
    stops.share += static_cast<double>(count) / static_cast<double>(poses.size());
    // Noise may cut one dwell in two.
    if (!stops.sparse && !stops.list.empty() &&
        stops.list.back().T_world_sensor.rotation.angularDistance(mean.rotation) < tolerance[1] &&
        (stops.list.back().T_world_sensor.translation - mean.translation).norm() <
            tolerance[0] * extent * prefix.unit_m().value_or(1.0)) {
      stops.list.back().end = to_seconds(end_ns);
      continue;
    }
    const auto number = input.stamped ? static_cast<Stamp>(stops.list.size()) : begin_ns / kNominalPeriod;
    stops.list.push_back({mean, to_seconds(begin_ns), to_seconds(end_ns), static_cast<int>(number + 1),
                          poses[first + count / 2].angles});
  }
  return stops;
}

StopPairs pair_stops(const Stops& reference, const Stops& sensor, std::optional<double> offset) {
  constexpr std::size_t kFirstFew = 3;
  StopPairs best = nearest_pairs(reference.list, sensor.list, offset.value_or(0.0));
  if (offset) return best;
  const auto score_of = [&](const StopPairs& pairs) {
    std::vector<PosePairing> stations;
    for (const auto& [i, j] : pairs)
      stations.push_back({reference.list[i].T_world_sensor, sensor.list[j].T_world_sensor});
    return congruence(stations) * (static_cast<double>(pairs.size()) - 1.0);
  };
  double to_beat = kTie * score_of(best);
  const auto offer = [&](const StopPairs& pairs) {
    if (const double score = score_of(pairs); score > to_beat) best = pairs, to_beat = score;
  };
  StopPairs in_order;
  for (std::size_t i = 0; reference.list.size() == sensor.list.size() && i < sensor.list.size(); ++i)
    in_order.emplace_back(i, i);
  offer(in_order);
  for (std::size_t i = 0; i < std::min(kFirstFew, reference.list.size()); ++i) {
    for (std::size_t j = 0; j < std::min(kFirstFew, sensor.list.size()); ++j)
      offer(nearest_pairs(reference.list, sensor.list, reference.list[i].end - sensor.list[j].end));
  }
  return best;
}

}  // namespace fastcal
