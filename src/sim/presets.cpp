#include <algorithm>
#include <array>

#include "fastcal/error.hpp"
#include "sim/random.hpp"
#include "sim/scenario.hpp"

namespace fastcal::sim {
namespace {

constexpr double kReferenceRate = 20.0;
constexpr double kDay = 24.0 * kHour;
constexpr std::uint64_t kEventStream = 1U << 16U;  // Clear of the streams of the route and the sensors.

Pose mount(const Vector3& position, const Vector3& rpy_deg) {
  return {position, from_roll_pitch_yaw(rpy_deg * kDegree)};
}

/// An optical frame (z forward, x right, y down) on a mount whose x axis is the line of sight.
Pose camera(const Vector3& position, const Vector3& rpy_deg) {
  return mount(position, rpy_deg) * mount(Vector3::Zero(), {-90.0, 0.0, -90.0});
}

std::vector<Sensor> rig(Motion motion) {
  if (motion == Motion::car) {
    return {{"lidar", mount({0.9, 0.0, 1.75}, Vector3::Zero()), kReferenceRate},
            {"camera", camera({1.7, 0.3, 1.45}, {0.6, 1.5, -1.1})}};
  }
  if (motion == Motion::handheld) {
    return {{"imu", Pose(), kReferenceRate}, {"camera", camera({0.12, -0.06, 0.04}, {2.0, 10.0, -4.0})}};
  }
  return {{"front", camera({0.5, 0.05, 0.4}, Vector3::Zero()), kReferenceRate},
          {"rear", camera({-0.5, -0.08, 0.55}, {1.2, 4.0, 177.5})}};
}

/// A step in a random direction. It translates in the floor's plane, where a wheeled robot can see all of it.
Vector6 random_step(Random& random, double metres, double degrees) {
  const double bearing = random.uniform(0.0, 2.0 * kPi);
  Vector6 step;
  step << metres * std::cos(bearing), metres * std::sin(bearing), 0.0,
      degrees * kDegree * random.normal3().normalized();
  return step;
}

void add_nothing(Scenario& /*scenario*/, Random& /*random*/) {}

void add_knock(Scenario& scenario, Random& random) {
  scenario.sensors[1].knocks.push_back({0.5 * scenario.duration_s, random_step(random, 0.03, 2.0)});
}

void add_creep(Scenario& scenario, Random& random) {
  scenario.sensors[1].creep_per_hour = random_step(random, 0.01, 1.0);
}

/// Wheels with a wrong track and unequal radii, and a lidar ahead of them.
void add_wheels(Scenario& scenario, Random& /*random*/) {
  scenario.sensors = {{"wheels", Pose(), kReferenceRate}, {"lidar", mount({0.8, 0.25, 0.3}, {1.0, -2.0, 15.0})}};
  Sensor& wheels = scenario.sensors[0];
  wheels.planar = true;
  wheels.turn_scale = 1.1;
  wheels.veer = 0.02;
}

void add_imu(Scenario& scenario, Random& /*random*/) {
  constexpr double kImuRate = 100.0;
  scenario.sensors = {{"lidar", mount({0.3, 0.0, 0.5}, Vector3::Zero()), kReferenceRate},
                      {"imu", mount({-0.05, 0.12, 0.2}, {178.5, 2.0, 91.0}), kImuRate}};
  scenario.sensors[1].kind = SensorKind::imu;
}

/// With the noise of a real-time kinematic receiver.
void add_antenna(Scenario& scenario, Random& /*random*/) {
  constexpr double kFixRate = 5.0;
  scenario.sensors[1] = {"antenna", mount({-0.3, 0.4, 1.6}, Vector3::Zero()), kFixRate};
  scenario.sensors[1].kind = SensorKind::position;
  scenario.sensors[1].noise = {0.0, 0.0, 0.01, 0.0};
}

/// The scale drifts, and the odometry restarts twice at another.
void add_monocular(Scenario& scenario, Random& random) {
  Sensor& sensor = scenario.sensors[1];
  sensor.scale = 3.0;
  sensor.scale_drift_per_hour = 0.5;
  for (const double share : {0.3, 0.6}) {
    sensor.resets.push_back((share + random.uniform(0.0, 0.1)) * scenario.duration_s);
    sensor.rescales.push_back({sensor.resets.back(), std::exp(random.uniform(-1.0, 1.0))});
  }
}

void add_parking(Scenario& scenario, Random& /*random*/) {
  const double driving_s = std::min(600.0, 0.25 * scenario.duration_s);
  scenario.parked.push_back({driving_s, scenario.duration_s - driving_s});
}

/// Gives each sensor one reset, one loop closure and one burst of outliers within `period`.
void add_faults(Scenario& scenario, Random& random, const Interval& period) {
  for (Sensor& sensor : scenario.sensors) {
    sensor.resets.push_back(random.uniform(period.begin, period.end));
    sensor.jumps.push_back({random.uniform(period.begin, period.end), random_step(random, 0.5, 3.0)});
    const double burst = random.uniform(period.begin, period.end);
    sensor.outlier_bursts.push_back({burst, burst + random.uniform(1.0, 3.0)});
  }
}

void add_resets(Scenario& scenario, Random& random) {
  constexpr int kPeriods = 3;
  const double period_s = scenario.duration_s / kPeriods;
  for (int i = 0; i < kPeriods; ++i) add_faults(scenario, random, {i * period_s, (i + 1) * period_s});
}

/// Each day has a shift with a long corridor and a break. The robot stays on for one night a week.
void add_deployment(Scenario& scenario, Random& random) {
  constexpr double kDailyDriving = 8600.0;  // Seconds, for 170 km in 21 days.
  constexpr double kBreak = 900.0;
  constexpr double kCorridor = 180.0;
  for (Sensor& sensor : scenario.sensors) sensor.outlier_share = 0.005;
  for (int day = 0; day * kDay < scenario.duration_s; ++day) {
    const Interval shift{day * kDay, day * kDay + kDailyDriving + kBreak};
    const auto during = [&](double share) { return shift.begin + share * kDailyDriving; };
    scenario.corridors.push_back({during(0.15), during(0.15) + kCorridor});
    scenario.parked.push_back({during(0.6), during(0.6) + kBreak});
    (day % 7 == 3 ? scenario.parked : scenario.powered_off).push_back({shift.end, (day + 1) * kDay});
    add_faults(scenario, random, shift);
    if (day % 5 == 2) {  // The two cameras take turns.
      scenario.sensors[day % 2 == 0 ? 1 : 0].knocks.push_back({during(0.4), random_step(random, 0.03, 2.0)});
    }
  }
}

struct Recipe {
  Preset preset;
  Motion motion;
  double duration_s;
  void (*add_events)(Scenario&, Random&);
};

constexpr std::array<Recipe, 16> kRecipes{{
    {{"warehouse", "a planar robot with front and rear cameras"}, Motion::warehouse, 600.0, add_nothing},
    {{"car", "a car with a lidar and a camera"}, Motion::car, 600.0, add_nothing},
    {{"handheld", "an IMU and a camera, moved in all six directions"}, Motion::handheld, 180.0, add_nothing},
    {{"straight", "the robot on one straight line"}, Motion::straight, 120.0, add_nothing},
    {{"still", "the robot standing still"}, Motion::still, 120.0, add_nothing},
    {{"circle", "the robot on a steady circle"}, Motion::circle, 120.0, add_nothing},
    {{"spin", "the robot turning on the spot"}, Motion::spin, 120.0, add_nothing},
    {{"knock", "the rear camera is knocked 2 degrees and 3 cm, halfway"}, Motion::warehouse, 600.0, add_knock},
    {{"creep", "the rear camera creeps 1 degree and 1 cm an hour"}, Motion::warehouse, 2.0 * kHour, add_creep},
    {{"parking", "an hour parked between two drives"}, Motion::warehouse, kHour + 1200.0, add_parking},
    {{"resets", "odometry resets, loop closures and bursts of outliers"}, Motion::warehouse, 600.0, add_resets},
    {{"wheels", "wheel odometry that turns 10% too far and veers, and a lidar"}, Motion::warehouse, 600.0, add_wheels},
    {{"monocular", "the rear camera's scale drifts, and restarts twice"}, Motion::warehouse, 600.0, add_monocular},
    {{"imu", "a planar robot with a lidar and a raw consumer IMU"}, Motion::warehouse, 600.0, add_imu},
    {{"antenna", "a car with a lidar and a GNSS antenna"}, Motion::car, 600.0, add_antenna},
    {{"deployment", "three weeks and 170 km, with nights, knocks, resets and outliers"},
     Motion::warehouse,
     21.0 * kDay,
     add_deployment},
}};

}  // namespace

std::vector<Preset> presets() {
  std::vector<Preset> all;
  all.reserve(kRecipes.size());
  for (const Recipe& recipe : kRecipes) all.push_back(recipe.preset);
  return all;
}

Scenario preset(std::string_view name, std::uint64_t seed, std::optional<double> duration_s) {
  std::string names;
  for (const Recipe& recipe : kRecipes) {
    if (name == recipe.preset.name) {
      Scenario scenario{recipe.motion, duration_s.value_or(recipe.duration_s), seed};
      check_duration(scenario.duration_s);
      scenario.sensors = rig(recipe.motion);
      Random random(seed, kEventStream);
      recipe.add_events(scenario, random);
      return scenario;
    }
    names += (names.empty() ? "" : ", ") + std::string(recipe.preset.name);
  }
  throw Error("there is no scenario '" + std::string(name) + "'; the scenarios are " + names + ", and robot for a bag");
}

}  // namespace fastcal::sim
