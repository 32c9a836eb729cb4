// A user's program for release 0.1.0: every name in its public headers. It writes files into the working folder.

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <fastcal/calibrate.hpp>
#include <fastcal/calibrator.hpp>
#include <fastcal/error.hpp>
#include <fastcal/io.hpp>
#include <fastcal/options.hpp>
#include <fastcal/pose.hpp>
#include <fastcal/result.hpp>
#include <fstream>
#include <iostream>
#include <limits>
#include <type_traits>
#include <utility>

#define EXPECT(...) expect(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __LINE__)

namespace {

using Eigen::Vector3d;
using fastcal::Calibrator;
using fastcal::Estimate;
using fastcal::Options;
using fastcal::Pose;
using fastcal::Result;
using fastcal::SensorId;
using fastcal::Status;
using fastcal::Trajectory;
using fastcal::Verdict;

static_assert(std::is_same_v<fastcal::Stamp, std::int64_t>);
static_assert(std::is_same_v<std::underlying_type_t<SensorId>, std::size_t>);
static_assert(std::is_base_of_v<std::runtime_error, fastcal::Error>);
static_assert(std::is_nothrow_move_constructible_v<Calibrator> && std::is_nothrow_move_assignable_v<Calibrator>);
static_assert(Calibrator::reference() == SensorId{0});
static_assert(fastcal::kMaxSensors >= 64);

constexpr fastcal::Stamp kStepNs = 50'000'000;
constexpr double kNever = std::numeric_limits<double>::infinity();

int failures = 0;

void expect(bool holds, const char* text, int line) {
  if (holds) return;
  std::cerr << "line " << line << ": expected " << text << '\n';
  ++failures;
}

template <typename Action>
bool is_refused(Action action) {
  try {
    action();
  } catch (const fastcal::Error& error) {
    return *error.what() != '\0';
  }
  return false;
}

bool contains(const std::string& text, const char* part) { return text.find(part) != std::string::npos; }

Pose pose_of(const Vector3d& translation, const Vector3d& turn) {
  return {translation, fastcal::Quaternion(Eigen::AngleAxisd(turn.norm(), turn.normalized()))};
}

bool is_near(const Pose& a, const Pose& b, double metres = 0.02, double radians = 0.01) {
  return (a.translation - b.translation).norm() < metres && a.rotation.angularDistance(b.rotation) < radians;
}

Pose camera_mount() { return pose_of({0.4, -0.2, 0.3}, {0.3, -0.5, 1.1}); }
Pose lidar_mount() { return pose_of({-0.6, 0.1, 0.5}, {-0.1, 0.2, 2.4}); }
Pose knock() { return pose_of({0.04, -0.03, 0.02}, {0.03, 0.04, -0.03}); }

bool is_right(const Estimate& estimate, const Pose& truth = camera_mount()) {
  return (estimate.status == Status::converged || estimate.status == Status::converging) &&
         is_near(estimate.T_reference_sensor(), truth);
}

/// Odometry with a millimetre of jitter. A `tilt` of zero keeps the rig on a floor.
Trajectory drive(const std::string& name, const Pose& mount, double seconds = 40.0, double tilt = 1.0,
                 double knocked_at = kNever) {
  std::uint64_t random = static_cast<unsigned char>(name.empty() ? '-' : name.front());
  const auto jitter = [&](double size) {
    Vector3d values;
    for (double& value : values) {
      random = random * 6364136223846793005U + 1442695040888963407U;
      value = size * (static_cast<double>(random >> 40U) / 8388608.0 - 1.0);
    }
    return values;
  };
  Trajectory trajectory{name, {}};
  for (fastcal::Stamp stamp_ns = 0; 1e-9 * static_cast<double>(stamp_ns) < seconds; stamp_ns += kStepNs) {
    const double t = 1e-9 * static_cast<double>(stamp_ns);
    const Pose base = pose_of({3.0 * std::sin(0.3 * t), 2.0 * std::sin(0.47 * t), tilt * std::sin(0.23 * t)},
                              {0.6 * tilt * std::sin(0.9 * t), 0.6 * tilt * std::sin(0.71 * t + 1.0),
                               1.2 * std::sin(0.41 * t + 0.1) + 0.3 * std::sin(1.1 * t)});
    const Vector3d shake = jitter(1e-3);
    trajectory.poses.push_back(
        {stamp_ns, base * (t < knocked_at ? mount : mount * knock()) * pose_of(shake, jitter(5e-4))});
  }
  return trajectory;
}

void use_poses() {
  const Pose identity;
  EXPECT(identity.translation.isZero() && identity.rotation.w() == 1.0);
  const Pose T = camera_mount();
  const Eigen::Isometry3d isometry = T.isometry();
  const Pose converted = isometry;
  EXPECT(is_near(converted, T, 1e-9, 1e-6) && is_near(T * T.inverse(), identity, 1e-9, 1e-6));
  const Vector3d point(1.0, 2.0, 3.0);
  EXPECT((T * point).isApprox(isometry * point));
  const auto& [translation, rotation] = T;
  EXPECT(is_near(Pose(translation, Eigen::Quaterniond(rotation)), T));

  const fastcal::StampedPose blank;
  EXPECT(blank.stamp_ns == 0 && is_near(blank.T_world_sensor, identity) && !blank.after_gap);
  const Trajectory trajectory{"camera", {{7, T, true}}};
  const auto& [name, poses] = trajectory;
  const auto& [stamp_ns, T_world_sensor, after_gap] = poses.front();
  EXPECT(name == trajectory.name && trajectory.poses.size() == 1);
  EXPECT(stamp_ns == 7 && is_near(T_world_sensor, T) && after_gap);
}

void use_options() {
  const fastcal::SensorOptions unknown;
  EXPECT(!unknown.guess && !unknown.time_offset && !unknown.scale && unknown.memory_s > 0.0);
  const fastcal::SensorOptions known{camera_mount(), 0.25, 2.0, 60.0};
  EXPECT(known.guess && known.time_offset == 0.25 && known.scale == 2.0 && known.memory_s == 60.0);

  const Options all{"base", 0.2, 0.15, 8,    12,    20.0, 2,     0.01, 0.05, 0.02, fastcal::Admission::greedy,
                    4.0,    0.3, 0.04, 0.03, 0.009, true, false, true, false};
  EXPECT(all.reference == "base" && all.keyframe_translation_m == 0.2 && all.keyframe_rotation_rad == 0.15);
  EXPECT(all.window_size == 8 && all.queue_size == 12 && all.max_entropy == 20.0 && all.same_count == 2);
  EXPECT(all.min_update == 0.01 && all.svd_threshold == 0.05 && all.time_decay == 0.02);
  EXPECT(all.admission == fastcal::Admission::greedy && all.max_delay_s == 4.0);
  EXPECT(all.max_sigma_m == 0.3 && all.max_sigma_rad == 0.04 && all.min_change_m == 0.03 &&
         all.min_change_rad == 0.009);
  EXPECT(all.witness && !all.robust && all.keep_evidence && !all.detect_changes);
  EXPECT(Calibrator(all).result().reference == "base");

  Options options;
  EXPECT(options.reference == "reference" && options.admission == fastcal::Admission::local_minimum);
  EXPECT(options.witness && options.robust && options.keep_evidence && options.detect_changes);
  options = Options::paper();
  EXPECT(!options.witness && !options.robust && !options.keep_evidence && !options.detect_changes);
  options.window_size = 0;
  EXPECT(is_refused([&] { const Calibrator calibrator(options); }));
  EXPECT(is_refused([] { throw fastcal::Error("from text"); }));
  EXPECT(is_refused([] { throw fastcal::Error(std::string("from a string")); }));
}

void use_results() {
  EXPECT(std::string(to_string(Status::insufficient_motion)) == "insufficient_motion");
  EXPECT(std::string(to_string(Status::converging)) == "converging");
  EXPECT(std::string(to_string(Status::converged)) == "converged");
  EXPECT(std::string(fastcal::to_string(Status::inconsistent)) == "inconsistent");
  EXPECT(std::string(to_string(Verdict::within)) == "within");
  EXPECT(std::string(to_string(Verdict::outside)) == "outside");
  EXPECT(std::string(fastcal::to_string(Verdict::undecided)) == "undecided");

  const fastcal::Change change{1.0, 2.0, 0.03, 4.0, "camera"};
  EXPECT(change.time == 1.0 && change.detected_at == 2.0 && change.translation_m == 0.03);
  EXPECT(change.rotation_deg == 4.0 && change.moved == "camera" && !fastcal::Change().moved);

  const fastcal::Vector6 height = fastcal::Vector6::Unit(2);
  const Estimate built{"camera",
                       Status::converging,
                       5.0,
                       Vector3d(1.0, 2.0, 3.0),
                       fastcal::Vector4(1.0, 0.0, 0.0, 0.0),
                       0.1,
                       2.0,
                       {height},
                       fastcal::Matrix6::Identity(),
                       0.001,
                       0.002,
                       fastcal::Vector6::Ones(),
                       0.003,
                       0.04,
                       0.9,
                       {change}};
  EXPECT(built.name == "camera" && built.status == Status::converging && built.time == 5.0);
  EXPECT(built.translation.z() == 3.0 && built.quaternion_xyzw[0] == 1.0);
  EXPECT(built.T_reference_sensor().rotation.x() == 1.0 && built.time_offset == 0.1 && built.scale == 2.0);
  EXPECT(built.held.at(0) == height && built.covariance(5, 5) == 1.0 && built.observability[5] == 1.0);
  EXPECT(built.time_offset_sigma == 0.001 && built.scale_sigma == 0.002);
  EXPECT(built.residual_m == 0.003 && built.residual_deg == 0.04 && built.agreement == 0.9);
  EXPECT(built.changes.size() == 1);
  const Estimate blank;
  EXPECT(blank.status == Status::insufficient_motion && blank.scale == 1.0 && is_near(blank.T_reference_sensor(), {}));

  const Result result{"base", {"a warning"}, {built}};
  EXPECT(result.reference == "base" && result.warnings.at(0) == "a warning" && result.sensors.size() == 1);
  const fastcal::Check check{Verdict::outside, 0.1, 2.0, {height}};
  EXPECT(check.verdict == Verdict::outside && check.translation_m == 0.1 && check.rotation_deg == 2.0);
  EXPECT(check.not_judged.size() == 1 && fastcal::Check().verdict == Verdict::undecided);
}

void use_recordings() {
  const Trajectory base = drive("base", {});
  const fastcal::SensorRecording camera{drive("camera", camera_mount())};
  const Result result = fastcal::calibrate(base, {camera});
  const Estimate& estimate = result.sensors.at(0);
  EXPECT(result.reference == "base" && estimate.name == "camera" && estimate.status == Status::converged);
  EXPECT(is_right(estimate) && estimate.quaternion_xyzw.w() >= 0.0 && estimate.time > 20.0 && estimate.time < 41.0);
  EXPECT(std::abs(estimate.time_offset) < 0.01 && estimate.time_offset_sigma && std::abs(estimate.scale - 1.0) < 0.01);
  EXPECT(estimate.held.empty() && estimate.changes.empty() && estimate.covariance.diagonal().minCoeff() > 0.0);
  EXPECT(estimate.observability.minCoeff() > 0.0 && estimate.observability.maxCoeff() <= 1.0);
  EXPECT(estimate.residual_m > 0.0 && estimate.residual_m < 0.05 && estimate.agreement > 0.8);
  EXPECT(estimate.residual_deg > 0.0 && estimate.residual_deg < 1.0);

  const Pose near = camera_mount() * knock();
  EXPECT(fastcal::check(estimate, camera_mount(), 0.05, 1.0).verdict == Verdict::within);
  EXPECT(fastcal::check(Estimate(), camera_mount(), 0.05, 1.0).verdict == Verdict::undecided);
  const fastcal::Check moved = fastcal::check(estimate, near, 0.01, 0.5);
  EXPECT(moved.verdict == Verdict::outside && moved.not_judged.empty());
  EXPECT(std::abs(moved.translation_m - 0.054) < 0.02 && std::abs(moved.rotation_deg - 3.3) < 0.6);

  EXPECT(fastcal::calibrate(drive("", {}), {camera}, Options{"named"}).reference == "named");
  const fastcal::SensorRecording guessed{camera.trajectory, {near}};
  EXPECT(is_right(fastcal::calibrate(base, {guessed}, Options::paper(), fastcal::Mode::online).sensors.at(0)));

  fastcal::SensorRecording monocular = camera;
  auto& [trajectory, options] = monocular;
  options.memory_s = 100.0;
  for (fastcal::StampedPose& pose : trajectory.poses) {
    pose.stamp_ns -= 4 * kStepNs;
    pose.T_world_sensor.translation /= 3.0;
  }
  trajectory.poses.at(300).after_gap = true;
  const Estimate scaled = fastcal::calibrate(base, {monocular}, {}, fastcal::Mode::refined).sensors.at(0);
  EXPECT(is_right(scaled) && std::abs(scaled.time_offset - 0.2) < 0.01);
  EXPECT(std::abs(scaled.scale - 3.0) < 0.03 && scaled.scale_sigma && monocular.options.memory_s == 100.0);
}

void use_held_directions_and_changes() {
  const Trajectory camera = drive("camera", camera_mount(), 60.0, 0.0);
  const Estimate flat = fastcal::calibrate(drive("base", {}, 60.0, 0.0), {{camera, {camera_mount()}}}).sensors.at(0);
  EXPECT(is_right(flat) && flat.held.size() == 1 && std::abs(flat.held.at(0)[2]) > 0.99);
  EXPECT(fastcal::check(flat, camera_mount(), 0.05, 1.0).not_judged.size() == 1);

  const Result knocked =
      fastcal::calibrate(drive("base", {}, 110.0),
                         {{drive("camera", camera_mount(), 110.0, 1.0, 50.0)}, {drive("lidar", lidar_mount(), 110.0)}});
  EXPECT(is_right(knocked.sensors.at(0), camera_mount() * knock()) && knocked.sensors.at(1).changes.empty());
  const fastcal::Change& change = knocked.sensors.at(0).changes.at(0);
  EXPECT(std::abs(change.time - 50.0) < 5.0 && change.detected_at >= change.time && change.moved == "camera");
  EXPECT(std::abs(change.translation_m - 0.054) < 0.03 && std::abs(change.rotation_deg - 3.3) < 1.6);
}

Calibrator use_live_calibration() {
  Calibrator calibrator;
  const SensorId camera = calibrator.add_sensor("camera");
  const SensorId lidar = calibrator.add_sensor("lidar", {lidar_mount(), 0.0, 1.0});
  EXPECT(camera == SensorId{1} && static_cast<std::size_t>(lidar) == 2);
  EXPECT(calibrator.find_sensor("lidar") == lidar && calibrator.find_sensor("reference") == Calibrator::reference());
  EXPECT(!calibrator.find_sensor(std::string_view("nobody")));
  calibrator.set_memory(camera, 200.0);
  int updates = 0;
  calibrator.on_update([&](const Estimate& estimate) { updates += estimate.name == "camera" ? 1 : 0; });

  const auto base_poses = drive("base", {}).poses;
  const auto camera_poses = drive("camera", camera_mount()).poses;
  const auto lidar_poses = drive("lidar", lidar_mount()).poses;
  for (std::size_t i = 1; i < base_poses.size(); ++i) {
    const fastcal::Stamp stamp_ns = base_poses[i].stamp_ns;
    calibrator.add_pose(Calibrator::reference(), stamp_ns, base_poses[i].T_world_sensor);
    if (i == 300) calibrator.add_gap(camera);
    calibrator.add_pose(camera, stamp_ns, camera_poses[i].T_world_sensor.isometry());
    const Pose motion = lidar_poses[i - 1].T_world_sensor.inverse() * lidar_poses[i].T_world_sensor;
    if (i % 3 == 0) calibrator.add_motion(lidar, stamp_ns, motion);
    if (i % 3 == 1) calibrator.add_motion(lidar, stamp_ns, motion, std::nullopt);
    if (i % 3 == 2)
      calibrator.add_motion(lidar, stamp_ns, motion, fastcal::Matrix6(1e-8 * fastcal::Matrix6::Identity()));
  }
  calibrator.on_update([](const Estimate&) {});
  EXPECT(is_refused([&] {
    calibrator.add_pose(camera, 0, Pose({kNever, 0.0, 0.0}, fastcal::Quaternion::Identity()));
  }));

  const Calibrator& reader = calibrator;
  const Estimate& estimate = reader.estimate(camera);
  EXPECT(updates > 0 && is_right(estimate));
  const Estimate pinned = reader.result().sensors.at(1);
  EXPECT(is_right(pinned, lidar_mount()) && !pinned.time_offset_sigma && !pinned.scale_sigma);
  return calibrator;
}

void use_states(Calibrator learned) {
  constexpr SensorId kCamera{1};
  const Vector3d translation = learned.estimate(kCamera).translation;
  const std::string state = std::as_const(learned).save();
  EXPECT(Calibrator::saved_names(state) == std::vector<std::string>{"reference", "camera", "lidar"});

  const std::string path = "cpp_names.state";
  std::remove(path.c_str());
  EXPECT(!fastcal::io::load_state(learned, path));
  fastcal::io::save_state(std::as_const(learned), path);

  Calibrator calibrator(Options{"another"});
  EXPECT(is_refused([&] { calibrator.restore(state); }));
  calibrator = std::move(learned);
  calibrator.reset();
  EXPECT(calibrator.estimate(kCamera).status == Status::insufficient_motion);
  EXPECT(is_refused([&] { calibrator.restore(std::string_view(state).substr(0, state.size() / 2)); }));
  calibrator.restore(state);
  EXPECT(calibrator.estimate(kCamera).translation == translation);
  calibrator.reset();
  EXPECT(fastcal::io::load_state(calibrator, path) && calibrator.estimate(kCamera).translation == translation);
  std::remove(path.c_str());
}

void use_files_and_text() {
  const std::string path = "cpp_names.txt";
  const Trajectory written = drive("camera", camera_mount());
  {
    std::ofstream file(path);
    for (const auto& [stamp_ns, T, after_gap] : written.poses) {
      file << 1e-9 * static_cast<double>(stamp_ns) << ' ' << T.translation.transpose() << ' '
           << T.rotation.coeffs().transpose() << '\n';
    }
    file << "50 nan nan nan nan nan nan nan\n";
  }
  const Trajectory read = fastcal::io::read_trajectory(path);
  EXPECT(read.name == "cpp_names" && read.poses.size() == written.poses.size());
  std::vector<std::string> warnings{"kept"};
  const Trajectory named = fastcal::io::read_trajectory("camera=" + path, &warnings);
  EXPECT(named.name == "camera" && warnings.size() > 1 && warnings.front() == "kept");
  std::remove(path.c_str());
  EXPECT(is_refused([&] { fastcal::io::read_trajectory(path); }));

  const Result result = fastcal::calibrate(drive("base", {}), {{named}});
  EXPECT(is_right(result.sensors.at(0)) && contains(fastcal::io::to_json(result), "\"quaternion_xyzw\""));
  for (const auto& [form, mark] : {std::pair{"ros2", "ros2 run"},
                                   {"ros1", "rosrun"},
                                   {"urdf", "<joint"},
                                   {"kalibr", "T_cam_imu"},
                                   {"kitti", "Tr:"}}) {
    EXPECT(contains(fastcal::io::to_export(result, form), mark));
  }
  EXPECT(is_refused([&] { fastcal::io::to_export(result, "no such form"); }));
}

}  // namespace

int main() try {
  use_poses();
  use_options();
  use_results();
  use_recordings();
  use_held_directions_and_changes();
  use_states(use_live_calibration());
  use_files_and_text();
  return failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
