#include "job/overlaps.hpp"

#include <algorithm>

#include "geometry/time.hpp"
#include "model/limits.hpp"
#include "overlap/camera_points.hpp"
#include "overlap/steadiness.hpp"
#include "read/bag/raw_frames.hpp"
#include "rig/camera_checks.hpp"

namespace fastcal::job {
namespace {

/// How much is read for one map. More scenes show their scatter better, and a cloud holds more than a scan.
struct Budget {
  std::size_t scenes;
  std::size_t keyframes;  ///< In each, as are the sweeps.
  std::size_t sweeps;
  std::size_t map_points;
  std::size_t laid_points;
};
// At the default spacing, 16 keyframes are enough to turn most of the way round. A camera needs no more than a glance.
constexpr Budget kForScans{24, 16, 6, 60'000, 9'000};
constexpr Budget kForClouds{12, 16, 5, 240'000, 15'000};
constexpr Budget kForCameras{16, 5, 4, 900'000, 0};

constexpr double kDescribedSlackM = 1.0;  // 5° at 10 m.
constexpr double kSamePlaneRad = 10.0 * kDegree;

/// Null if it is not in that bag.
const io::SensorTrack* track_in(const Ranger& ranger, const std::string& path) {
  const auto found =
      std::find_if(ranger.tracks.begin(), ranger.tracks.end(), [&](const auto& one) { return one->path == path; });
  return found == ranger.tracks.end() ? nullptr : found->get();
}

std::optional<Pose> place_of(const Ranger& ranger) { return ranger.fitted ? ranger.fitted : ranger.described; }

/// Empty if one has no place to start from, or they could not overlap.
std::optional<io::Alignment> start_for(const Ranger& map, const Ranger& laid) {
  const std::optional<Pose> T_hub_map = laid.fitted || !map.described ? place_of(map) : map.described;
  const std::optional<Pose> T_hub_laid = place_of(laid);
  if (!T_hub_map || !T_hub_laid) return std::nullopt;
  // Without a fit, the two are taken to be on one clock.
  const io::Alignment start{T_hub_map->inverse() * *T_hub_laid,
                            map.fitted && laid.fitted ? laid.offset - map.offset : 0.0};
  const bool is_parallel = std::abs((start.T_map_laid.rotation * Vector3::UnitZ()).z()) > std::cos(kSamePlaneRad);
  return map.is_lidar() || (map.is_laser() && laid.is_laser() && is_parallel) ? std::optional(start) : std::nullopt;
}

std::vector<Stamp> spread_over(const io::SensorTrack& track, std::size_t count) {
  std::vector<Stamp> stamps;
  stamps.reserve(count);
  const Stamp step_ns = std::max<Stamp>(track.last_ns - track.first_ns, 0) / static_cast<Stamp>(count);
  for (std::size_t i = 0; i < (step_ns > 0 ? count : 1); ++i)
    stamps.push_back(shift(track.first_ns + static_cast<Stamp>(i) * step_ns, track.lead_ns));
  return stamps;
}

io::SweepRequest request_for(const io::SensorTrack& track, const std::vector<io::Stretch>& stretches, double offset,
                             std::size_t sweeps, std::size_t points, bool stands_still) {
  if (stands_still) return {&track, {spread_over(track, sweeps)}, points};
  io::SweepRequest request{&track, {}, points};
  for (const io::Stretch& stretch : stretches) {
    for (Stamp& stamp_ns : request.groups.emplace_back(stretch.keyframes_ns(sweeps)))
      stamp_ns = shift(stamp_ns, -to_stamp(offset));
  }
  return request;
}

std::vector<io::Scene> scenes_of(const std::vector<io::Stretch>& stretches, const std::vector<io::Sweep>& sweeps,
                                 bool are_scans) {
  std::vector<io::Scene> scenes;
  scenes.reserve(stretches.size());
  for (const io::Stretch& stretch : stretches)
    scenes.push_back({stretch, io::Surfaces(io::placed(sweeps, scenes.size(), stretch), are_scans)});
  return scenes;
}

/// Much slack lets points reach surfaces that are not theirs, so if that leaves something unshown, little is tried too.
std::optional<io::Factor> lay_from(std::vector<io::Scene>& scenes, const io::LaidSweeps& laid,
                                   const io::Alignment& start, double slack) {
  const auto shown = [](const std::optional<io::Factor>& factor) {
    return factor ? std::lround(factor->projection.diagonal().head<6>().sum()) : 0;
  };
  std::optional<io::Factor> wide = io::lay(scenes, laid, start, slack);
  if (shown(wide) == (laid.are_scans ? 3 : 6)) return wide;
  const std::optional<io::Factor> narrow = io::lay(scenes, laid, start, 0.25 * slack);
  return shown(narrow) > shown(wide) ? narrow : wide;
}

/// One pass over one recording. All of `others` are cameras, or none.
void lay_on(const Ranger& map, const io::SensorTrack& track, const std::vector<const Ranger*>& others,
            const OverlapPlan& plan, std::vector<Laid>& all) {
  Budget budget = map.is_laser() ? kForScans : others[0]->is_camera() ? kForCameras : kForClouds;
  const bool stands_still = track.is_still;
  budget.scenes /= std::min<std::size_t>(map.tracks.size(), 3);
  const std::vector<io::Stretch> stretches =
      stands_still ? std::vector<io::Stretch>(1)
                   : io::informative_stretches(track, to_stamp(plan.since - map.offset), budget.scenes,
                                               budget.keyframes, plan.options);
  if (stretches.empty()) return;
  if (!stands_still) budget.sweeps = budget.sweeps * budget.scenes / stretches.size();
  std::vector<io::SweepRequest> requests{
      request_for(track, stretches, 0.0, budget.sweeps, budget.map_points, stands_still)};
  std::vector<std::pair<std::size_t, io::Alignment>> starts;
  for (std::size_t i = 0; i < others.size(); ++i) {
    const io::SensorTrack* own = track_in(*others[i], track.path);
    const std::optional<io::Alignment> start = start_for(map, *others[i]);
    if (own == nullptr || !start) continue;
    starts.emplace_back(i, *start);
    requests.push_back(
        own->camera ? io::SweepRequest{own, {}, 0}
                    : request_for(*own, stretches, start->offset, budget.sweeps, budget.laid_points, stands_still));
  }
  if (starts.empty()) return;
  io::BagFrames source(track.path, plan.bags.stage("overlapping"));
  std::vector<std::vector<io::Sweep>> sweeps = io::read_sweeps(source, requests);
  std::vector<io::Scene> scenes = scenes_of(stretches, sweeps[0], map.is_laser());

  for (std::size_t i = 0; i < starts.size(); ++i) {
    const auto& [index, start] = starts[i];
    const Ranger& other = *others[index];
    const std::optional<io::CameraTrack>& camera = requests[i + 1].track->camera;
    if (camera) sweeps[i + 1] = io::camera_sweeps(*requests[i + 1].track, stretches, start);
    const io::LaidSweeps laid{sweeps[i + 1], other.is_laser(), camera ? camera->typical_range : 0.0};
    const bool is_fitted = map.fitted && other.fitted;
    std::optional<io::Factor> factor = lay_from(
        scenes, laid, start, is_fitted ? std::min(map.slack_m + other.slack_m, kDescribedSlackM) : kDescribedSlackM);
    // Odometry that fits nothing may be poor, or may be right about a mount that is loose.
    if (!factor || (!is_fitted && !io::is_steady(scenes, laid, *factor))) continue;
    factor = io::changed_at_the_end(scenes, laid, *factor, plan.options).value_or(*factor);
    if (camera)
      factor->covariance.topLeftCorner<6, 6>() +=
          io::at_end_of(io::lens_allowance(*camera, 0.0), factor->measured.T_from_to, false);
    factor->from = map.input;
    factor->to = other.input;
    // Each recording has a clock offset of its own, and the result is the last one's.
    if (&track != map.tracks.back().get()) factor->projection(kOffset, kOffset) = 0.0;
    all[index].factors.push_back(*factor);

    const io::Alignment after = io::alignment_of(*factor);
    const bool is_described = map.described && other.described;
    const io::Alignment before{is_described ? map.described->inverse() * *other.described : start.T_map_laid,
                               after.offset};
    const Quaternion R_hub_map = place_of(map).value_or(Pose()).rotation;
    all[index].view = {{map.name, other.name},
                       "",
                       io::side_of(scenes, sweeps[0], laid, before, R_hub_map),
                       io::side_of(scenes, sweeps[0], laid, after, R_hub_map),
                       is_described};
  }
}

/// The laser's poses as the wheels give them, on its own clock.
io::SensorTrack carried(const io::Spool<Observation>& poses, const Wheels& wheels, const Pose& T_wheels_laser,
                        double offset) {
  io::SensorTrack track;
  std::optional<Observation> last;
  Pose T_world_wheels;
  for (const Observation& sample : poses) {
    const Vector6 step = difference(last.value_or(sample).pose().inverse() * sample.pose(), Pose());
    const double seconds = to_seconds(sample.stamp_ns - last.value_or(sample).stamp_ns);
    const double turn = (step[5] - wheels.veer * step[0] - wheels.yaw_drift * seconds) / std::abs(wheels.turn_scale);
    T_world_wheels =
        T_world_wheels * Pose(step.head<3>() / std::abs(wheels.distance_scale), exp_rotation(turn * Vector3::UnitZ()));
    track.poses.push_back(
        {shift(sample.stamp_ns, -to_stamp(offset)), to_coordinates(T_world_wheels * T_wheels_laser), sample.after_gap});
    last = sample;
  }
  return track;
}

}  // namespace

void sort_rangers(std::vector<Ranger>& rangers) {
  const auto rank = [](const Ranger& one) {
    return std::tuple(one.is_camera(), !one.fitted, one.is_laser(), -one.tracks.back()->breadth, one.name);
  };
  std::sort(rangers.begin(), rangers.end(), [&](const Ranger& a, const Ranger& b) { return rank(a) < rank(b); });
}

std::vector<Laid> lay_rangers(const std::vector<Ranger>& rangers, const OverlapPlan& plan) {
  std::vector<Laid> found;
  const auto root_of = [&](std::size_t input) {
    const auto lays_it = [&](const Laid& one) { return one.factors[0].to == input; };
    for (auto on = found.end(); (on = std::find_if(found.begin(), found.end(), lays_it)) != found.end();)
      input = on->factors[0].from;
    return input;
  };
  const auto lay_some = [&](const Ranger& map, bool cameras) {
    std::vector<const Ranger*> others;
    for (const Ranger& other : rangers) {
      // Odometry that fitted nothing is no better a guide than one that did.
      if (other.is_camera() == cameras && root_of(other.input) == other.input && root_of(map.input) != other.input &&
          (map.fitted || !other.fitted))
        others.push_back(&other);
    }
    std::vector<Laid> all(others.size());
    for (const auto& track : map.tracks) {
      if (!others.empty() && (track == map.tracks.back() || plan.since == -HUGE_VAL))
        lay_on(map, *track, others, plan, all);
    }
    std::copy_if(all.begin(), all.end(), std::back_inserter(found),
                 [](const Laid& one) { return !one.factors.empty(); });
  };
  for (const Ranger& map : rangers) {
    if (!map.is_camera()) lay_some(map, false);
    if (map.is_lidar()) lay_some(map, true);
  }
  return found;
}

std::optional<io::OverlapView> view_by_wheels(const Ranger& laser, const io::Spool<Observation>& poses,
                                              const Wheels& wheels, const OverlapPlan& plan) {
  if (!laser.is_laser() || !laser.fitted) return std::nullopt;
  const io::SensorTrack& track = *laser.tracks.back();
  const io::SensorTrack after = carried(poses, wheels, *laser.fitted, laser.offset);
  const Stamp since_ns = std::max(track.first_ns, to_stamp(plan.since - laser.offset));
  const std::vector<io::Stretch> stretches =
      io::informative_stretches(after, since_ns, kForScans.scenes / 3, kForScans.keyframes, plan.options);
  if (stretches.empty()) return std::nullopt;
  io::BagFrames source(track.path, plan.bags.stage("overlapping"));
  const std::vector<io::Sweep> sweeps =
      io::read_sweeps(source, {request_for(track, stretches, 0.0, kForScans.sweeps, kForScans.map_points, false)})[0];
  std::array<std::vector<io::Sweep>, 2> halves;
  std::vector<std::size_t> counts(stretches.size());
  for (const io::Sweep& sweep : sweeps) halves[2 * counts[sweep.group]++ < kForScans.sweeps ? 0 : 1].push_back(sweep);

  const auto side = [&](const io::SensorTrack& path, const Pose& T_wheels_laser) {
    std::vector<io::Stretch> same;
    same.reserve(stretches.size());
    for (const io::Stretch& stretch : stretches) same.emplace_back(path, stretch.keyframes());
    std::vector<io::Scene> scenes = scenes_of(same, halves[0], true);
    return io::side_of(scenes, halves[0], {halves[1], true}, {}, T_wheels_laser.rotation);
  };
  const Pose T_before = laser.described.value_or(*laser.fitted);
  return io::OverlapView{{"earlier scans of " + laser.name, "later scans"},
                         wheels.name,
                         side(carried(poses, {}, T_before, laser.offset), T_before),
                         side(after, *laser.fitted),
                         laser.described.has_value()};
}

}  // namespace fastcal::job
