// The paper's experiments other than timing, on its robot as simulated. Every seed is reported.

#include "geometry/time.hpp"
#include "measure.hpp"
#include "parts.hpp"

namespace fastcal::bench {
namespace {

constexpr std::uint64_t kSeeds = 20;
constexpr double kAdmissionSeconds = 300.0;
constexpr int kWeeks = 4;
constexpr double kRouteSeconds = 120.0;

Options options_of(const std::string& preset) { return preset == "paper" ? Options::paper() : Options{}; }

/// The value at each whole second of a drive: that of the newest event, or null before the first.
template <typename Event, typename Value>
std::string each_second(const std::vector<Event>& events, double duration_s, const Value& value_of) {
  std::vector<std::string> values;
  auto next = events.begin();
  for (int second = 0; second <= duration_s; ++second) {
    while (next != events.end() && next->time <= second) ++next;
    values.push_back(next == events.begin() ? json::number(std::nullopt) : value_of(*(next - 1)));
  }
  return json::list(values);
}

/// Dead reckoning from both cameras, which is what the calibration is for: each step is the mean of the front
/// camera's and the rear one's, brought to the front by the extrinsic of that time.
std::vector<Vector3> fused_path(const std::vector<KeyframeTrace>& keyframes, Pose T_world_reference,
                                const std::function<Pose(double time)>& T_reference_sensor) {
  std::vector<Vector3> path{T_world_reference.translation};
  for (std::size_t i = 1; i < keyframes.size(); ++i) {
    const KeyframeTrace& from = keyframes[i - 1];
    const KeyframeTrace& to = keyframes[i];
    const Pose X = T_reference_sensor(from.time);
    const Pose front = from.T_world_reference.inverse() * to.T_world_reference;
    const Pose rear = X * from.T_world_sensor.inverse() * to.T_world_sensor * X.inverse();
    T_world_reference = T_world_reference * moved(front, 0.5 * difference(rear, front));
    path.push_back(T_world_reference.translation);
  }
  return path;
}

/// `T_before` is FastCal's estimate before this drive.
void report_week(json::Fields fields, const sim::Scenario& scenario, const Run& run, const Pose& T_offline,
                 const Pose& T_before) {
  sim::Route route(scenario);
  const auto T_world_reference = [&](const KeyframeTrace& keyframe) {
    return route.T_world_body(keyframe.time - to_seconds(scenario.start_ns)) * scenario.T_body_sensor(0);
  };
  const auto newest = [&](double time) {
    const auto later = std::find_if(run.updates.begin(), run.updates.end(),
                                    [&](const Estimate& estimate) { return estimate.time > time; });
    return later == run.updates.begin() ? T_before : (later - 1)->T_reference_sensor();
  };
  const Pose start = T_world_reference(run.keyframes.at(0));
  const auto path_under = [&](const std::function<Pose(double)>& T_reference_sensor) {
    return json::rows(fused_path(run.keyframes, start, T_reference_sensor));
  };
  fields.emplace_back("offline", path_under([&](double /*time*/) { return T_offline; }));
  fields.emplace_back("fastcal", path_under(newest));
  fields.emplace_back("exact", path_under([&](double /*time*/) { return scenario.T_reference_sensor(1); }));
  fields.emplace_back("truth", json::list_of(run.keyframes, [&](const KeyframeTrace& keyframe) {
                        return json::numbers(T_world_reference(keyframe).translation);
                      }));
  fields.emplace_back("offline_error", json::object(with_error({}, scenario, T_offline)));
  report("week", with_error(std::move(fields), scenario, run.last.T_reference_sensor()));
}

}  // namespace

void admission_experiment() {
  for (std::uint64_t seed = 1; seed <= kSeeds; ++seed) {
    const sim::Scenario scenario = sim::preset("warehouse", seed, kAdmissionSeconds);
    for (const char* preset : {"paper", "default"}) {
      for (const bool keyframing : {true, false}) {
        for (const Admission admission : {Admission::local_minimum, Admission::greedy}) {
          Options options = options_of(preset);
          options.admission = admission;
          if (!keyframing) options.keyframe_translation_m = options.keyframe_rotation_rad = 0.0;
          const Run run(scenario, options, {tape_measure(scenario)});
          const auto entropy = [](const KeyframeTrace& keyframe) { return json::number(keyframe.queue_entropy); };
          report("admission",
                 with_error({{"preset", json::text(preset)},
                             {"keyframing", json::text(keyframing ? "on" : "off")},
                             {"rule", json::text(admission == Admission::greedy ? "greedy" : "local minimum")},
                             {"queue_solves", json::number(run.queue_solves)},
                             {"entropy", each_second(run.keyframes, scenario.duration_s, entropy)}},
                            scenario, run.last.T_reference_sensor()));
        }
      }
    }
  }
}

void observability_experiment() {
  for (std::uint64_t seed = 1; seed <= kSeeds; ++seed) {
    const sim::Scenario scenario = sim::preset("warehouse", seed);
    const Pose guess = tape_measure(scenario);
    const auto scores = [](const Estimate& estimate) { return json::numbers(estimate.observability); };
    const auto height = [&](const Estimate& estimate) {
      return json::number(scenario.up_in_reference().dot(estimate.translation - guess.translation));
    };
    for (const char* preset : {"paper", "default"}) {
      const Run run(scenario, options_of(preset), {guess});
      report("observability", with_error({{"preset", json::text(preset)},
                                          {"held", json::number(run.last.held.size())},
                                          {"scores", each_second(run.updates, scenario.duration_s, scores)},
                                          {"height_m", each_second(run.updates, scenario.duration_s, height)}},
                                         scenario, run.last.T_reference_sensor()));
    }
  }
}

// The robot is off between drives, and each time the rear camera takes one more knock.
void weeks_experiment() {
  for (std::uint64_t seed = 1; seed <= kSeeds; ++seed) {
    sim::Scenario scenario = sim::preset("warehouse", seed, kRouteSeconds);
    scenario.route_seed = seed;
    const Pose T_offline = scenario.T_reference_sensor(1);
    Pose T_before = T_offline;
    std::string state;
    for (int week = 0; week < kWeeks; ++week) {
      scenario.seed = seed * kWeeks + static_cast<std::uint64_t>(week);
      scenario.start_ns = to_stamp(week * 7 * 24 * sim::kHour);
      const Vector6 knock = sim::preset("knock", scenario.seed).sensors[1].knocks.at(0).size;
      if (week > 0) scenario.sensors[1].knocks.push_back({0.0, knock});
      Run run(scenario, {}, {T_offline}, &state);
      // The last keyframe of a drive may have waited for the next drive's poses.
      const auto of_this_week = [&](const KeyframeTrace& each) { return each.time >= to_seconds(scenario.start_ns); };
      run.keyframes.erase(run.keyframes.begin(),
                          std::find_if(run.keyframes.begin(), run.keyframes.end(), of_this_week));
      report_week({{"seed", json::number(seed)}, {"week", json::number(week)}}, scenario, run, T_offline, T_before);
      T_before = run.last.T_reference_sensor();
    }
  }
}

}  // namespace fastcal::bench
