#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <iterator>

#include "commands.hpp"
#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "io/files.hpp"
#include "number_argument.hpp"
#include "raw/vision/vision.hpp"
#include "sim/robot.hpp"
#include "sim/simulator.hpp"
#include "terminal.hpp"
#include "write/result_json.hpp"
#include "write/result_text.hpp"

namespace fastcal::cli {
namespace {

namespace json = io::json;

constexpr sim::Preset kRobot{"robot",
                             "a bag with two stereo cameras, two lasers and an IMU, and a slightly wrong URDF"};

std::uint64_t seed_argument(const char* flag, const std::string& text) {
  std::uint64_t seed = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), seed);
  if (error != std::errc() || end != text.data() + text.size()) {
    throw Error(fmt::format("{}: {} is not a whole number from 0 up", flag, io::excerpt(text)));
  }
  return seed;
}

double bounded_argument(const char* flag, const std::string& text, double low, double high) {
  const double value = number_argument(flag, text);
  if (value < low || value > high)
    throw Error(fmt::format("{} must lie between {} and {}, not {}", flag, low, high, text));
  return value;
}

std::optional<double> duration_of(const SimulateArguments& arguments) {
  return arguments.duration.empty() ? std::nullopt : std::optional(number_argument("--duration", arguments.duration));
}

std::optional<std::uint64_t> route_seed_of(const SimulateArguments& arguments) {
  return arguments.route_seed.empty() ? std::nullopt
                                      : std::optional(seed_argument("--route-seed", arguments.route_seed));
}

sim::Scenario scenario_from(const SimulateArguments& arguments) {
  sim::Scenario scenario =
      sim::preset(arguments.scenario, seed_argument("--seed", arguments.seed), duration_of(arguments));
  scenario.route_seed = route_seed_of(arguments);

  // The bounds keep every stamp and position within what the text can hold.
  const double factor = bounded_argument("--noise", arguments.noise, 0.0, 1e3);
  for (sim::Sensor& sensor : scenario.sensors) {
    const sim::Noise usual = sensor.noise;
    sensor.noise = {factor * usual.drift_m, factor * usual.drift_rad, factor * usual.jitter_m,
                    factor * usual.jitter_rad};
    sensor.imu.gyro *= factor;
    sensor.imu.accelerometer *= factor;
    if (!arguments.outliers.empty())
      sensor.outlier_share = bounded_argument("--outliers", arguments.outliers, 0.0, 1.0);
  }
  scenario.sensors[1].time_offset = bounded_argument("--time-offset", arguments.time_offset, -2e9, 2e9);
  scenario.sensors[1].scale = bounded_argument("--scale", arguments.scale, 1e-4, 1e4);
  return scenario;
}

/// The stamp, exact, and the numbers that `columns_of` names. A live line has its kind between them.
void append_row(std::string& text, const sim::Sample& sample, SensorKind kind, bool live) {
  constexpr Stamp kSecond = 1'000'000'000;
  const Stamp magnitude = std::abs(sample.pose.stamp_ns);
  fmt::format_to(std::back_inserter(text), "{}{}.{:09}", sample.pose.stamp_ns < 0 ? "-" : "", magnitude / kSecond,
                 magnitude % kSecond);
  if (live && kind != SensorKind::pose) text.append(" ").append(to_string(kind));
  const auto append = [&](const auto& numbers) {
    fmt::format_to(std::back_inserter(text), " {:.9f}", fmt::join(numbers, " "));
  };
  append(kind == SensorKind::imu ? sample.imu.angular_velocity : sample.pose.T_world_sensor.translation);
  if (kind == SensorKind::imu) append(sample.imu.specific_force);
  if (kind == SensorKind::pose) append(sample.pose.T_world_sensor.rotation.coeffs());
  text += '\n';
}

/// For the kinds that the scenarios have.
const char* columns_of(SensorKind kind) {
  if (kind == SensorKind::imu) return "# t gx gy gz ax ay az\n";
  return kind == SensorKind::position ? "# t x y z\n" : "# t x y z qx qy qz qw\n";
}

void print_live_lines(const sim::Scenario& scenario) {
  constexpr std::size_t kBatchBytes = std::size_t{64} * 1024;
  sim::Simulator simulator(scenario);
  std::string text;
  for (sim::Sample sample; simulator.next(sample);) {
    text += scenario.sensors[sample.sensor].name + ' ';
    append_row(text, sample, scenario.sensors[sample.sensor].kind, true);
    if (text.size() < kBatchBytes) continue;
    io::print(text);
    text.clear();
  }
  io::print(text);
}

void create_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw Error("cannot create " + folder.string() + ": " + error.message());
}

void write_text(const std::filesystem::path& path, const std::string& text) {
  io::OutputFile file(path);
  file.write(text);
  file.close();
}

/// Returns the files' paths.
std::vector<std::string> write_trajectories(const sim::Scenario& scenario, const std::filesystem::path& folder) {
  sim::Simulator simulator(scenario);
  create_folder(folder);
  std::vector<std::string> paths;
  std::vector<io::OutputFile> files;
  for (const sim::Sensor& sensor : scenario.sensors) {
    paths.push_back(folder / (sensor.name + ".txt"));
    files.emplace_back(paths.back()).write(columns_of(sensor.kind));
  }
  ProgressBar bar;
  std::string row;
  for (sim::Sample sample; simulator.next(sample); row.clear()) {
    append_row(row, sample, scenario.sensors[sample.sensor].kind, false);
    files[sample.sensor].write(row);
    bar.show("simulating", sample.time / scenario.duration_s);
  }
  for (io::OutputFile& file : files) file.close();
  return paths;
}

/// The knocks of a sensor and of the reference, as the changes that a calibrator should report.
std::string true_changes(const sim::Scenario& scenario, std::size_t sensor) {
  std::vector<std::pair<double, std::size_t>> knocks;
  for (const std::size_t moved : {std::size_t{0}, sensor}) {
    for (const sim::Step& knock : scenario.sensors[moved].knocks) {
      if (knock.time < scenario.duration_s) knocks.emplace_back(knock.time, moved);
    }
  }
  std::sort(knocks.begin(), knocks.end());
  const auto change_json = [&](const std::pair<double, std::size_t>& knock) {
    const auto [time, moved] = knock;
    const Vector6 step = difference(scenario.T_reference_sensor(sensor, time),
                                    scenario.T_reference_sensor(sensor, std::nextafter(time, 0.0)));
    return json::object({{"time", json::number(time)},
                         {"translation_m", json::number(step.head<3>().norm())},
                         {"rotation_deg", json::number(step.tail<3>().norm() / kDegree)},
                         {"moved", json::text(scenario.sensors[moved].name)}});
  };
  return json::list_of(knocks, change_json, json::Layout::indented);
}

/// As in a result, positions are in the reference's units, unless a laser or the like makes them metres.
std::string truth_json(const std::string& name, const sim::Scenario& scenario, bool in_metres) {
  const double end = scenario.duration_s;
  const auto pose_fields = [&](std::size_t sensor, double time) {
    Pose T_reference_sensor = scenario.T_reference_sensor(sensor, time);
    if (in_metres) T_reference_sensor.translation *= scenario.sensors[0].metres_per_unit(time);
    return io::pose_fields(T_reference_sensor);
  };
  std::vector<std::string> sensors;
  for (std::size_t i = 1; i < scenario.sensors.size(); ++i) {
    json::Fields fields = pose_fields(i, end);
    fields.insert(fields.begin(), {"name", json::text(scenario.sensors[i].name)});
    fields.insert(fields.end(), {{"time_offset", json::number(scenario.time_offset(i, end))},
                                 {"scale", json::number(scenario.scale(i, end))},
                                 {"at_start", json::object(pose_fields(i, 0.0))},
                                 {"changes", true_changes(scenario, i)}});
    sensors.push_back(json::object(fields, json::Layout::indented));
  }
  const json::Fields fields{{"format", io::kJsonFormat},
                            {"scenario", json::text(name)},
                            {"seed", std::to_string(scenario.seed)},
                            {"duration_s", json::number(end)},
                            {"reference", json::text(scenario.sensors[0].name)},
                            {"up", json::numbers(scenario.up_in_reference(end))},
                            {"sensors", json::list(sensors, json::Layout::indented)}};
  return json::object(fields, json::Layout::indented) + '\n';
}

std::string summary(const sim::Scenario& scenario, const std::vector<std::string>& paths) {
  const double end = scenario.duration_s;
  std::string text;
  for (std::size_t i = 1; i < scenario.sensors.size(); ++i) {
    text +=
        fmt::format("The truth of {} in {}, after {} s:\n", scenario.sensors[i].name, scenario.sensors[0].name, end);
    text += io::values_text(scenario.T_reference_sensor(i, end), scenario.time_offset(i, end), scenario.scale(i, end));
  }
  text += "\nTo calibrate it:\n  fastcal calibrate";
  for (const std::string& path : paths) text += ' ' + io::shell_quote(path);
  return text + '\n';
}

void write_bag(const sim::Robot& robot, const io::Vision& vision, const std::filesystem::path& path) {
  const auto to_jpeg = [&](const sim::Pinhole& lens, std::vector<std::uint8_t> greys) {
    io::Picture picture(lens.width, lens.height);
    picture.values = std::move(greys);
    return vision.to_jpeg(picture);
  };
  io::OutputFile file(path);
  sim::McapWriter bag([&](std::string_view bytes) { file.write(bytes); });
  ProgressBar bar;
  robot.record(bag, to_jpeg, [&](double share) { bar.show("simulating", share); });
  file.close();
}

void simulate_robot(const SimulateArguments& arguments) {
  const SimulateArguments usual;
  if (arguments.out == "-") throw Error("the robot is written as a bag, so --out must name a folder");
  if (arguments.noise != usual.noise || arguments.outliers != usual.outliers ||
      arguments.time_offset != usual.time_offset || arguments.scale != usual.scale)
    throw Error("--noise, --outliers, --time-offset and --scale are for the scenarios of odometry, not for the robot");
  const sim::Robot robot(seed_argument("--seed", arguments.seed), route_seed_of(arguments),
                         duration_of(arguments).value_or(sim::Robot::kUsualDuration));
  const io::Vision& vision = io::vision();
  const std::filesystem::path folder(arguments.out);
  create_folder(folder);
  write_bag(robot, vision, folder / "robot.mcap");
  write_text(folder / "robot.urdf", robot.described_urdf());
  write_text(folder / "true.urdf", robot.true_urdf());
  write_text(folder / "truth.json", truth_json(arguments.scenario, robot.scenario(), true));
  const auto quoted = [&](const char* name) { return io::shell_quote((folder / name).string()); };
  io::print(
      fmt::format("The robot is as {} has it.\n\nTo calibrate it:\n  fastcal calibrate {} --urdf {} --write-urdf {}\n",
                  quoted("true.urdf"), quoted("robot.mcap"), quoted("robot.urdf"), quoted("corrected.urdf")));
}

}  // namespace

std::string scenario_list() {
  std::string text = fmt::format("  {:<12}{}\n", kRobot.name, kRobot.description);
  for (const sim::Preset& preset : sim::presets()) text += fmt::format("  {:<12}{}\n", preset.name, preset.description);
  return text;
}

int simulate(const SimulateArguments& arguments) {
  if (arguments.scenario == kRobot.name) {
    simulate_robot(arguments);
    return kSuccess;
  }
  const sim::Scenario scenario = scenario_from(arguments);
  if (arguments.out == "-") {
    print_live_lines(scenario);
    return kSuccess;
  }
  const std::filesystem::path folder(arguments.out);
  const std::vector<std::string> paths = write_trajectories(scenario, folder);
  write_text(folder / "truth.json", truth_json(arguments.scenario, scenario, false));
  io::print(summary(scenario, paths));
  return kSuccess;
}

}  // namespace fastcal::cli
