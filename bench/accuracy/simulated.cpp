// Accuracy in simulation, as Markdown tables. Arguments name the parts to run; with none, all are.

#include <fmt/ranges.h>

#include <functional>
#include <set>
#include <string_view>

#include "core/faults.hpp"
#include "core/robot.hpp"

namespace fastcal::test {
namespace {

constexpr std::uint64_t kRuns = 100;
constexpr std::uint64_t kKnockRuns = 40;
constexpr std::uint64_t kFaultRuns = 40;
constexpr std::uint64_t kCreepRuns = 10;

struct Errors {
  std::vector<double> metres;
  std::vector<double> degrees;

  void add(const Miss& miss) {
    metres.push_back(miss.metres);
    degrees.push_back(miss.degrees);
  }
  /// The value that `share` of the runs stay within.
  [[nodiscard]] std::string at(double share) const {
    const auto quantile = [&](std::vector<double> values) {
      std::sort(values.begin(), values.end());
      return values[static_cast<std::size_t>(std::lround(share * static_cast<double>(values.size() - 1)))];
    };
    return fmt::format("{:.1f} mm, {:.3f}°", 1e3 * quantile(metres), quantile(degrees));
  }
};

void steady() {
  fmt::print("| Scenario | Estimator | Median error | Worst | With 10% outliers | Normalised error | Height moved |\n");
  fmt::print("| --- | --- | --- | --- | --- | --- | --- |\n");
  for (const std::string_view name : {"warehouse", "car", "handheld"}) {
    for (const Mode mode : {Mode::online, Mode::refined}) {
      Errors clean;
      Errors spoilt;
      double normalised = 0.0;
      double height = 0.0;
      for (std::uint64_t seed = 1; seed <= kRuns; ++seed) {
        sim::Scenario scenario = sim::preset(name, seed);
        const Estimate estimate = estimated(scenario, mode, tape_measure(scenario));
        clean.add(Miss(estimate, scenario));
        normalised += normalised_error(estimate, scenario) / kRuns;
        height = std::max(height, height_moved(estimate, scenario));
        for (sim::Sensor& sensor : scenario.sensors) sensor.outlier_share = 0.1;
        spoilt.add(Miss(estimated(scenario, mode, tape_measure(scenario)), scenario));
      }
      fmt::print("| `{}` | {} | {} | {} | {} | {:.2f} | {} |\n", name, mode == Mode::online ? "online" : "refined",
                 clean.at(0.5), clean.at(1.0), spoilt.at(0.5), normalised,
                 name == "handheld" ? "estimated" : fmt::format("{:.2f} mm", 1e3 * height));
    }
  }
}

void faults() {
  fmt::print("| Fault | Estimator | Median error | Worst | Normalised error | Not converged | With a change |\n");
  fmt::print("| --- | --- | --- | --- | --- | --- | --- |\n");
  for (const Fault& fault : kFaults) {
    for (const Mode mode : {Mode::online, Mode::refined}) {
      Errors errors;
      double normalised = 0.0;
      int unsettled = 0;
      int changed = 0;
      for (std::uint64_t seed = 1; seed <= kFaultRuns; ++seed) {
        const sim::Scenario scenario = fault.scenario(seed);
        const Estimate estimate = estimated(scenario, mode);
        errors.add(Miss(estimate, scenario));
        normalised += normalised_error(estimate, scenario) / kFaultRuns;
        unsettled += estimate.status == Status::converged && estimate.held.size() == 1 ? 0 : 1;
        changed += estimate.changes.empty() ? 0 : 1;
      }
      fmt::print("| {} | {} | {} | {} | {:.2f} | {} | {} |\n", mode == Mode::online ? fault.name : "",
                 mode == Mode::online ? "online" : "refined", errors.at(0.5), errors.at(1.0), normalised, unsettled,
                 changed);
    }
  }
}

void knock_the_imu(bool about_vertical) {
  std::vector<double> delays;
  for (std::uint64_t seed = 1; seed <= kRuns; ++seed) {
    sim::Scenario scenario = sim::preset("imu", seed);
    sim::Step knock = sim::preset("knock", seed).sensors[1].knocks[0];
    knock.size.head<3>().setZero();
    if (about_vertical) knock.size = six(0, 0, 0, 0, 0, 2.0);
    scenario.sensors[1].knocks.push_back(knock);
    const std::vector<Change> changes = Robot(scenario, false).drive().changes;
    delays.push_back(changes.size() == 1 ? changes[0].detected_at - knock.time : HUGE_VAL);
  }
  constexpr double kPromptly = 20.0;
  fmt::print(
      "\nA 2° knock of the IMU about {}, in {} runs: flagged once in {}, within 20 s in {}; median delay {:.1f} s, "
      "longest "
      "{:.1f} s.\n",
      about_vertical ? "the vertical" : "a random axis", kRuns,
      std::count_if(delays.begin(), delays.end(), [](double delay) { return std::isfinite(delay); }),
      std::count_if(delays.begin(), delays.end(), [](double delay) { return delay > 0.0 && delay <= kPromptly; }),
      median(delays), *std::max_element(delays.begin(), delays.end()));
}

/// An IMU or an antenna, with no guess.
void sensors() {
  const auto handheld = [](SensorKind kind) {
    return [kind](std::uint64_t seed) {
      sim::Scenario scenario = sim::preset(kind == SensorKind::position ? "antenna" : "imu", seed, 180.0);
      scenario.motion = sim::Motion::handheld;
      scenario.sensors[1].kind = kind;
      return scenario;
    };
  };
  const auto uncalibrated = [](const auto& scenario_of) {
    return [scenario_of](std::uint64_t seed) { return with_consumer_axes(scenario_of(seed)); };
  };
  const std::vector<std::pair<const char*, std::function<sim::Scenario(std::uint64_t)>>> scenarios{
      {"An uncalibrated IMU, on a floor", uncalibrated([](std::uint64_t seed) { return sim::preset("imu", seed); })},
      {"An uncalibrated IMU, handheld", uncalibrated(handheld(SensorKind::imu))},
      {"Its gyro alone, uncalibrated", uncalibrated(handheld(SensorKind::gyro))},
      {"`imu`", [](std::uint64_t seed) { return sim::preset("imu", seed); }},
      {"The same IMU, on faulty wheels", [](std::uint64_t seed) { return on_faulty_wheels("imu", seed); }},
      {"The same IMU, handheld", handheld(SensorKind::imu)},
      {"Its gyro alone, handheld", handheld(SensorKind::gyro)},
      {"`antenna`", [](std::uint64_t seed) { return sim::preset("antenna", seed); }},
      {"The same antenna, on faulty wheels", [](std::uint64_t seed) { return on_faulty_wheels("antenna", seed); }},
      {"The same antenna, handheld", handheld(SensorKind::position)}};
  fmt::print(
      "| Scenario | Estimator | Median error | Worst | Normalised error | Held | Not converged | With a change |\n");
  fmt::print("| --- | --- | --- | --- | --- | --- | --- | --- |\n");
  for (const auto& [name, scenario_of] : scenarios) {
    for (const Mode mode : {Mode::online, Mode::refined}) {
      Errors errors;
      double normalised = 0.0;
      std::set<std::size_t> held;
      int unsettled = 0;
      int changed = 0;
      for (std::uint64_t seed = 1; seed <= kRuns; ++seed) {
        const sim::Scenario scenario = scenario_of(seed);
        const Estimate estimate = estimated(scenario, mode);
        errors.add(Miss(estimate, scenario));
        normalised += normalised_error(estimate, scenario) / kRuns;
        held.insert(estimate.held.size());
        unsettled += estimate.status == Status::converged ? 0 : 1;
        changed += estimate.changes.empty() ? 0 : 1;
      }
      fmt::print("| {} | {} | {} | {} | {:.2f} | {} | {} | {} |\n", mode == Mode::online ? name : "",
                 mode == Mode::online ? "online" : "refined", errors.at(0.5), errors.at(1.0), normalised,
                 fmt::join(held, " or "), unsettled, changed);
    }
  }

  knock_the_imu(false);
  knock_the_imu(true);
}

struct Knock {
  double degrees;
  double metres;
  const char* manner = "";
  double duration_s = 0.0;
  bool resets = false;
};

/// On every axis, the error is within three of its stated standard deviations.
bool is_covered(const Estimate& estimate, const Miss& miss) {
  return (miss.vector.array().square() <= 9.0 * estimate.covariance.diagonal().array() + 1e-12).all();
}

void knocks() {
  constexpr double kRecovery = 60.0;
  constexpr double kPromptly = 15.0;
  fmt::print(
      "| Knock | Flagged once, of {} | In 15 s | Median delay | Longest | Error 60 s after, median | Worst | "
      "Flagged or covered by then |\n",
      kKnockRuns);
  fmt::print("| --- | --- | --- | --- | --- | --- | --- | --- |\n");
  const std::vector<Knock> kinds{{10.0, 0.2},
                                 {5.0, 0.05},
                                 {2.0, 0.03},
                                 {2.0, 0.03, ", with a reset", 0.0, true},
                                 {2.0, 0.03, ", over 3 s", 3.0},
                                 {1.0, 0.015},
                                 {0.7, 0.01},
                                 {0.5, 0.0075},
                                 {0.3, 0.005},
                                 {0.0, 0.1},
                                 {0.0, 0.05},
                                 {0.0, 0.03},
                                 {0.0, 0.02}};
  for (const Knock& kind : kinds) {
    std::vector<double> delays;
    Errors after;
    int honest = 0;
    for (std::uint64_t seed = 1; seed <= kKnockRuns; ++seed) {
      sim::Scenario scenario = sim::preset("knock", seed);
      sim::Step& knock = scenario.sensors[1].knocks[0];
      knock.size << kind.metres * knock.size.head<3>().normalized(),
          kind.degrees * kDegree * knock.size.tail<3>().normalized();
      knock.duration_s = kind.duration_s;
      if (kind.resets) scenario.sensors[1].resets.push_back(knock.time);
      Robot robot(scenario);
      const Estimate& estimate = robot.drive(knock.time + kRecovery);
      const Miss miss(estimate, scenario);
      after.add(miss);
      honest += !estimate.changes.empty() || is_covered(estimate, miss) ? 1 : 0;
      const std::vector<Change>& changes = robot.drive().changes;
      if (changes.size() == 1) delays.push_back(changes[0].detected_at - to_seconds(scenario.start_ns) - knock.time);
    }
    const auto prompt = std::count_if(delays.begin(), delays.end(), [](double delay) { return delay <= kPromptly; });
    const std::string timing = delays.empty() ? "- | -"
                                              : fmt::format("{:.1f} s | {:.1f} s", median(delays),
                                                            *std::max_element(delays.begin(), delays.end()));
    fmt::print("| {:g}°, {:g} cm{} | {} | {} | {} | {} | {} | {} |\n", kind.degrees, 100.0 * kind.metres, kind.manner,
               delays.size(), prompt, timing, after.at(0.5), after.at(1.0), honest);
  }
}

void creep() {
  constexpr int kSettledMinutes = 10;
  Errors errors;
  std::size_t changes = 0;
  for (std::uint64_t seed = 1; seed <= kCreepRuns; ++seed) {
    const sim::Scenario scenario = sim::preset("creep", seed);
    Robot robot(scenario);
    for (int minute = kSettledMinutes; 60.0 * minute < scenario.duration_s; ++minute) {
      errors.add(Miss(robot.drive(60.0 * minute), scenario.T_reference_sensor(1, 60.0 * minute)));
    }
    changes += robot.drive().changes.size();
  }
  fmt::print("Creep, each minute of {} two-hour runs: median {}; 95% within {}; worst {}; {} changes flagged.\n",
             kCreepRuns, errors.at(0.5), errors.at(0.95), errors.at(1.0), changes);
}

void deployment() {
  constexpr double kDeadline = 60.0;
  const sim::Scenario scenario = sim::preset("deployment");
  std::vector<double> knock_times;
  for (const sim::Sensor& sensor : scenario.sensors) {
    for (const sim::Step& knock : sensor.knocks) knock_times.push_back(knock.time + to_seconds(scenario.start_ns));
  }
  Robot robot(scenario);
  const Estimate& estimate = robot.drive();
  const auto real = std::count_if(estimate.changes.begin(), estimate.changes.end(), [&](const Change& change) {
    return std::any_of(knock_times.begin(), knock_times.end(),
                       [&](double time) { return change.detected_at > time && change.detected_at < time + kDeadline; });
  });
  Errors errors;
  errors.add(Miss(estimate, scenario));
  fmt::print("Deployment: {} of {} knocks flagged, {} false changes, final error {}.\n", real, knock_times.size(),
             static_cast<std::ptrdiff_t>(estimate.changes.size()) - real, errors.at(0.5));
}

}  // namespace
}  // namespace fastcal::test

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): an exception here is a bug, best left to abort.
  using namespace fastcal::test;
  const std::vector<std::string_view> wanted(argv + 1, argv + argc);
  const std::vector<std::pair<std::string_view, void (*)()>> parts{{"steady", steady},   {"faults", faults},
                                                                   {"sensors", sensors}, {"knocks", knocks},
                                                                   {"creep", creep},     {"deployment", deployment}};
  for (const auto& [name, run] : parts) {
    if (!wanted.empty() && std::find(wanted.begin(), wanted.end(), name) == wanted.end()) continue;
    run();
    fmt::print("\n");
  }
}
