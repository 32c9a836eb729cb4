// What the online estimator costs: per call, per sensor and over weeks. Parsing text is the yardstick.

#include <fmt/format.h>
#include <malloc.h>

#include <charconv>
#include <chrono>
#include <fstream>
#include <sstream>

#include "job/inputs.hpp"
#include "measure.hpp"
#include "parts.hpp"
#include "sim/random.hpp"

namespace fastcal::bench {
namespace {

constexpr int kRepeats = 9;
constexpr double kStartUpSeconds = 60.0;
constexpr double kTail = 0.9999;
constexpr std::size_t kYardstickLines = 1000;

/// The time that std::from_chars takes over lines of numbers with one blank between them.
double from_chars_seconds(const std::string& text) {
  return best_cpu_seconds([&] {
    const char* const end = text.data() + text.size();
    for (const char* next = text.data(); next < end; ++next) {
      double value = 0.0;
      const auto parsed =
          *next == '#' ? std::from_chars_result{std::find(next, end, '\n'), {}} : std::from_chars(next, end, value);
      if (parsed.ec != std::errc() || !std::isfinite(value)) throw Error("the text is not plain numbers");
      next = parsed.ptr;
    }
  });
}

double quantile(std::vector<double> values, double share) {
  const auto rank = static_cast<std::ptrdiff_t>(std::ceil(share * static_cast<double>(values.size()))) - 1;
  std::nth_element(values.begin(), values.begin() + rank, values.end());
  return *(values.begin() + rank);
}

double heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

/// Times of single calls include any interruption. Every repeat does the same work in the same call, so the least
/// time of each call is its own.
void report_latency(const char* name, const sim::Scenario& scenario) {
  const std::vector<sim::Sample> samples = samples_of(scenario);
  const auto start_up = std::count_if(samples.begin(), samples.end(),
                                      [](const sim::Sample& sample) { return sample.time < kStartUpSeconds; });
  double tail_of_one_run = HUGE_VAL;
  std::vector<double> least(samples.size(), HUGE_VAL);
  std::vector<double> latest(samples.size());
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    Calibrator calibrator = calibrator_for(scenario);
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const auto begin = std::chrono::steady_clock::now();
      feed(calibrator, samples[i]);
      latest[i] = std::chrono::duration<double>(std::chrono::steady_clock::now() - begin).count();
      least[i] = std::min(least[i], latest[i]);
    }
    tail_of_one_run = std::min(tail_of_one_run, quantile({latest.begin() + start_up, latest.end()}, kTail));
  }
  const std::vector<double> after(least.begin() + start_up, least.end());
  report("latency", {{"scenario", json::text(name)},
                     {"median", json::number(quantile(after, 0.5))},
                     {"tail", json::number(quantile(after, kTail))},
                     {"longest", json::number(quantile(after, 1.0))},
                     {"tail_of_one_run", json::number(tail_of_one_run)},
                     {"longest_in_start_up", json::number(quantile({least.begin(), least.begin() + start_up}, 1.0))}});
}

}  // namespace

void parsing_cost(const std::vector<std::string>& paths) {
  std::ostringstream text;
  std::vector<io::InputSpec> specs;
  for (const std::string& path : paths) {
    text << std::ifstream(path).rdbuf();
    specs.push_back(io::parse_input(path));
  }
  std::size_t lines = 0;
  const double reader_seconds = best_cpu_seconds([&] {
    lines = 0;
    const io::OpenInputs open = io::open_inputs(specs);
    for (const Input& input : open.inputs) {
      for (Observation pose; input.observations->next(pose);) ++lines;
    }
  });
  report("parsing", {{"lines", json::number(lines)},
                     {"reader", json::number(reader_seconds)},
                     {"from_chars", json::number(from_chars_seconds(text.str()))}});
}

void add_pose_latency() {
  for (const char* name : {"warehouse", "handheld", "knock", "resets"}) {
    report_latency(name, sim::preset(name, 1, sim::kHour));
  }
  const std::vector<sim::Sample> samples = samples_of(sim::preset("warehouse"));
  std::string text;
  for (std::size_t line = 0; line < kYardstickLines; ++line) {
    const Pose& T = samples.at(line).pose.T_world_sensor;
    text += fmt::format("{:.9f}", samples[line].time);
    for (const double value : T.translation) text += fmt::format(" {:.9f}", value);
    for (const double value : T.rotation.coeffs()) text += fmt::format(" {:.9f}", value);
    text += '\n';
  }
  report("yardstick", {{"seconds", json::number(from_chars_seconds(text))}});
}

// The rigs take turns, so that a busy spell of the machine touches them all.
void cost_by_sensor_count() {
  struct Trial {
    sim::Scenario scenario;
    std::vector<sim::Sample> samples;
    Result result{};
    double seconds = HUGE_VAL;
  };
  std::vector<Trial> trials;
  sim::Scenario scenario = sim::preset("warehouse");
  sim::Random random(scenario.seed);
  for (const std::size_t count : {2, 4, 8, 16}) {
    while (scenario.sensors.size() < count) {
      scenario.sensors.push_back(
          {"extra" + std::to_string(scenario.sensors.size()), {0.5 * random.normal3(), random.rotation()}});
    }
    trials.push_back({scenario, samples_of(scenario)});
  }
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    for (Trial& trial : trials) {
      Calibrator calibrator = calibrator_for(trial.scenario);
      trial.seconds = std::min(trial.seconds, cpu_seconds([&] { feed(calibrator, trial.samples); }));
      trial.result = calibrator.result();
    }
  }
  for (const Trial& trial : trials) {
    const auto converged = std::count_if(trial.result.sensors.begin(), trial.result.sensors.end(),
                                         [](const Estimate& each) { return each.status == Status::converged; });
    report("sensors", {{"sensors", json::number(trial.scenario.sensors.size())},
                       {"seconds", json::number(trial.seconds)},
                       {"converged", json::number(converged)}});
  }
}

// One calibrator runs through all three weeks. Each of the two hours is then timed from the state saved before it.
void cost_over_deployment() {
  const sim::Scenario scenario = sim::preset("deployment");
  struct Hour {
    double begin = 0.0;
    std::vector<sim::Sample> samples{};
    std::string state{};
    double heap_bytes = 0.0;
    double seconds = HUGE_VAL;
  };
  std::array<Hour, 2> hours{{{0.0}, {scenario.powered_off.back().begin - sim::kHour}}};
  // Reserved, so that whatever the heap gains from here on is the calibrator's.
  constexpr std::size_t kAmple = 1U << 20U;
  for (Hour& hour : hours) {
    hour.samples.reserve(kAmple / 4);
    hour.state.reserve(kAmple);
  }
  sim::Simulator simulator(scenario);
  const double heap_before = heap_bytes();
  Calibrator calibrator = calibrator_for(scenario);
  sim::Sample sample;
  bool more = simulator.next(sample);
  for (Hour& hour : hours) {
    for (; more && sample.time < hour.begin; more = simulator.next(sample)) feed(calibrator, sample);
    hour.state.append(calibrator.save());
    for (; more && sample.time < hour.begin + sim::kHour; more = simulator.next(sample)) {
      feed(calibrator, hour.samples.emplace_back(sample));
    }
    hour.heap_bytes = heap_bytes() - heap_before;
  }

  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    for (Hour& hour : hours) {
      calibrator.restore(hour.state);
      hour.seconds = std::min(hour.seconds, cpu_seconds([&] { feed(calibrator, hour.samples); }));
    }
  }
  for (const Hour& hour : hours) {
    report("hour", {{"poses", json::number(hour.samples.size())},
                    {"seconds", json::number(hour.seconds)},
                    {"heap_bytes", json::number(hour.heap_bytes)}});
  }
}

}  // namespace fastcal::bench
