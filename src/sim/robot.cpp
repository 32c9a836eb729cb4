#include "sim/robot.hpp"

#include <algorithm>
#include <array>
#include <iomanip>
#include <sstream>

#include "fastcal/error.hpp"
#include "geometry/time.hpp"
#include "sim/simulator.hpp"

namespace fastcal::sim {
namespace {

constexpr const char* kBase = "base_footprint";
constexpr Stamp kRecordingStart = 1'700'000'000'000'000'000;
constexpr Pinhole kLens{320, 240, 210.0};
constexpr double kBaseline = 0.12;

enum RobotStream : std::uint32_t { kMountStream = 1U << 24U, kHallStream, kFrameStream };
enum class Device : std::uint8_t { laser, imu, camera };

struct Mounted {
  const char* name;
  Device device;
  std::array<double, 6> described;  ///< In the base: metres, then degrees of roll, pitch and yaw.
  double late_s;                    ///< Of its stamps.
};

constexpr std::array<Mounted, 5> kMounted{{
    {"front_laser", Device::laser, {0.4, 0.25, 0.2, 0.0, 0.0, 45.0}, 0.012},
    {"rear_laser", Device::laser, {-0.4, -0.25, 0.2, 0.0, 0.0, -135.0}, 0.025},
    {"imu", Device::imu, {0.1, 0.05, 0.3, 0.0, 0.0, 90.0}, 0.004},
    {"front_camera", Device::camera, {0.45, 0.06, 0.4, 0.0, 8.0, 0.0}, 0.03},
    {"rear_camera", Device::camera, {-0.45, -0.06, 0.6, 0.0, 12.0, 180.0}, 0.04},
}};

/// 1 to 3 cm and 0.5° to 1.5°, in each direction that a drive on a floor can show of such a device.
Vector6 error_of(Device device, Random& random) {
  Vector6 error;
  for (int i = 0; i < 6; ++i) {
    const double sign = random.sign();
    error[i] = sign * random.uniform(1.0, 3.0) * (i < 3 ? 0.01 : 0.5 * kDegree);
  }
  if (device != Device::camera) error[2] = 0.0;
  if (device == Device::laser) error.segment<2>(3).setZero();
  return error;
}

std::string optical_frame(const std::string& camera, bool is_right) {
  return camera + (is_right ? "_right" : "_left") + "_optical_frame";
}

std::string urdf_of(const std::vector<FixedJoint>& joints) {
  std::ostringstream text;
  const auto put = [&](const char* name, const Vector3& values) {
    text << ' ' << name << "=\"";
    for (int i = 0; i < 3; ++i) text << std::round(1e6 * values[i]) / 1e6 + 0.0 << (i < 2 ? ' ' : '"');
  };
  text << std::setprecision(7) << "<?xml version=\"1.0\"?>\n<robot name=\"simulated\">\n  <link name=\"" << kBase
       << "\"/>\n";
  for (const FixedJoint& joint : joints) {
    text << "\n  <link name=\"" << joint.child << "\"/>\n  <joint name=\"" << joint.child
         << "_joint\" type=\"fixed\">\n"
         << "    <parent link=\"" << joint.parent << "\"/>\n    <child link=\"" << joint.child << "\"/>\n    <origin";
    put("xyz", joint.T_parent_child.translation);
    put("rpy", to_roll_pitch_yaw(joint.T_parent_child.rotation));
    text << "/>\n  </joint>\n";
  }
  return text.str() + "</robot>\n";
}

Hall hall_around(const Scenario& scenario) {
  constexpr double kStepS = 0.25;
  Route route(scenario);
  std::vector<Vector3> path;
  for (int step = 0; step * kStepS < scenario.duration_s + 1.0; ++step)
    path.push_back(route.T_world_body(step * kStepS).translation);
  return {path, Random(scenario.seed, kHallStream)};
}

/// Three quarters of a turn, during which the robot moves on.
Sweep sweep_of(const Hall& hall, Route& route, const Sensor& laser, double time, Random& random) {
  constexpr int kBeams = 540;
  constexpr double kRangeSigma = 0.01;
  constexpr double kReach = 25.0;
  const double increment = 1.5 * kPi / kBeams;
  Sweep sweep{-0.75 * kPi, increment, increment / (2.0 * kPi * laser.rate_hz), 1.0 / laser.rate_hz, kReach};
  for (int beam = 0; beam < kBeams; ++beam) {
    const Pose T_world_laser = route.T_world_body(time + beam * sweep.time_increment) * laser.T_body_sensor;
    const double angle = sweep.angle_min + beam * increment;
    const double range =
        hall.range(T_world_laser.translation, T_world_laser.rotation * Vector3(std::cos(angle), std::sin(angle), 0.0)) +
        kRangeSigma * random.normal();
    sweep.ranges.push_back(range < kReach ? static_cast<float>(range) : INFINITY);
  }
  return sweep;
}

/// With a brightness that swells and fades, and noise.
std::vector<std::uint8_t> exposed(const std::vector<float>& greys, double time, Random& random) {
  constexpr double kMostNoise = 3.5;
  const double gain = 1.0 + 0.15 * std::sin(0.5 * time);
  std::vector<std::uint8_t> pixels(greys.size());
  for (std::size_t i = 0; i < greys.size(); ++i)
    pixels[i] =
        static_cast<std::uint8_t>(std::clamp(gain * greys[i] + random.uniform(-kMostNoise, kMostNoise), 0.0, 255.0));
  return pixels;
}

}  // namespace

Robot::Robot(std::uint64_t seed, std::optional<std::uint64_t> route_seed, double duration_s)
    : scenario_{Motion::warehouse, duration_s, seed, route_seed, kRecordingStart} {
  if (!(duration_s > 0.0 && duration_s <= kHour))
    throw Error("the robot's drive must last above 0 s, and an hour at most");
  Sensor& wheels = scenario_.sensors.emplace_back(Sensor{kBase, Pose(), 25.0});
  wheels.planar = true;
  wheels.noise.jitter_m = wheels.noise.jitter_rad = 0.0;
  wheels.scale = 0.98;
  wheels.turn_scale = 1.04;

  Random random(seed, kMountStream);
  const Pose T_link_optical(Vector3::Zero(), from_roll_pitch_yaw(Vector3(-90.0, 0.0, -90.0) * kDegree));
  for (const Mounted& one : kMounted) {
    const Vector6 values(one.described.data());
    const Pose T_base_link(values.head<3>(), from_roll_pitch_yaw(values.tail<3>() * kDegree));
    const std::string link = std::string(one.name) + "_link";
    described_.push_back({kBase, link, T_base_link});
    true_.push_back({kBase, link, moved(T_base_link, error_of(one.device, random))});

    Sensor& sensor = scenario_.sensors.emplace_back(Sensor{link, true_.back().T_parent_child, 10.0, -one.late_s});
    if (one.device == Device::imu) {
      sensor.kind = SensorKind::imu;
      sensor.rate_hz = 100.0;
    }
    if (one.device != Device::camera) continue;
    sensor.name = optical_frame(one.name, false);
    sensor.T_body_sensor = sensor.T_body_sensor * T_link_optical;
    for (const bool is_right : {false, true}) {
      const Pose T_link_lens(Vector3(0.0, is_right ? -kBaseline : 0.0, 0.0), T_link_optical.rotation);
      true_.push_back(described_.emplace_back(FixedJoint{link, optical_frame(one.name, is_right), T_link_lens}));
    }
  }
}

std::string Robot::described_urdf() const { return urdf_of(described_); }
std::string Robot::true_urdf() const { return urdf_of(true_); }

void Robot::record(McapWriter& bag, const JpegEncoder& to_jpeg, const std::function<void(double)>& on_progress) const {
  const Hall hall = hall_around(scenario_);
  Route route(scenario_);
  Random random(scenario_.seed, kFrameStream);
  bag.write("/tf_static", kRecordingStart, tf_message(kRecordingStart, described_));

  // Of a laser's or a camera's sample, only the time and the stamp are used.
  Simulator simulator(scenario_);
  for (Sample sample; simulator.next(sample);) {
    const Sensor& sensor = scenario_.sensors[sample.sensor];
    const Header header{sample.pose.stamp_ns, sensor.name};
    const Stamp now_ns = kRecordingStart + to_stamp(sample.time);
    if (sample.sensor == 0) {
      bag.write("/odom", now_ns, odometry_message({header.stamp_ns, "odom"}, kBase, sample.pose.T_world_sensor));
      on_progress(sample.time / scenario_.duration_s);
      continue;
    }
    const Mounted& mounted = kMounted.at(sample.sensor - 1);
    const std::string topic = std::string("/") + mounted.name;
    if (mounted.device == Device::imu) {
      bag.write(topic + "/data", now_ns, imu_message(header, sample.imu));
    } else if (mounted.device == Device::laser) {
      bag.write(topic + "/scan", now_ns, scan_message(header, sweep_of(hall, route, sensor, sample.time, random)));
    } else {
      for (const bool is_right : {false, true}) {
        const double baseline = is_right ? kBaseline : 0.0;
        const Pose T_world_lens = route.T_world_body(sample.time) * sensor.T_body_sensor *
                                  Pose(baseline * Vector3::UnitX(), Quaternion::Identity());
        const Header of_lens{header.stamp_ns, optical_frame(mounted.name, is_right)};
        const std::string side = topic + (is_right ? "/right" : "/left");
        bag.write(side + "/camera_info", now_ns, camera_info_message(of_lens, kLens, baseline));
        bag.write(
            side + "/image_rect/compressed", now_ns,
            jpeg_message(of_lens, to_jpeg(kLens, exposed(hall.photograph(T_world_lens, kLens), sample.time, random))));
      }
    }
  }
  bag.finish();
}

}  // namespace fastcal::sim
