#include <fmt/format.h>

#include <utility>

#include "commands.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "io/files.hpp"
#include "job/progress.hpp"
#include "measurements/pose/recording/excitation_summary.hpp"
#include "read/location.hpp"
#include "read/tidy.hpp"
#include "request.hpp"
#include "terminal.hpp"
#include "write/result_json.hpp"
#include "write/result_text.hpp"

namespace fastcal::cli {
namespace {

struct Inspected {
  std::string name;
  io::InputReport reading;
  ExcitationSummary motion;
};

/// Every stream of the bag, in one pass. One that is unusable does not hide the others.
void inspect_bag(const std::string& path, const io::BagReading& bags, std::vector<Inspected>& streams) {
  io::Recording contents = io::read_recording(path, std::nullopt, bags);
  if (contents.streams.empty()) throw Error(path + ": the bag holds no pose topic and no moving TF frame");
  for (io::SensorStream& stream : contents.streams) {
    if (stream.is_deferred()) {
      report_warning(io::printable(io::to_location(path, stream.selection)) +
                     (stream.origin == io::BagStream::Origin::clouds
                          ? " holds point clouds, which are registered only when it is named"
                      : stream.problem.empty() ? " holds images, which are followed only when it is named"
                                               : " is no camera: " + stream.problem));
      continue;
    }
    const auto reading = std::make_shared<io::InputReport>();
    reading->location = io::to_location(path, stream.selection);
    reading->findings = std::exchange(contents.bag.findings, {});
    ExcitationSummary motion{};
    try {
      const Input input = io::tidy(io::take_stream(stream, contents.bag, *reading), {}, reading);
      motion = summarise_excitation(*input.observations, input.kind);
    } catch (const Error& error) {
      reading->warn(Code::too_few_samples, error.what());
    }
    streams.push_back({stream.child_frame.empty() ? stream.selection.topic : stream.child_frame, *reading, motion});
  }
}

/// Each input is opened alone, since they need not make a rig together.
std::vector<Inspected> inspect_all(const job::Request& request) {
  const job::Settings settings(request.tuning);
  ProgressBar bar;
  io::BagReading bags{[&](const char* stage, double fraction) { bar.show(stage, fraction); }, request.python};
  bags.cameras = settings.camera_rules(request.inputs);
  std::vector<std::string> names;
  const auto adjust = [&](const std::string& name, io::InputSpec& spec) {
    names.push_back(name);
    settings.adjust_reading(name, spec);
  };

  std::vector<Inspected> streams;
  for (const io::InputSpec& input : request.inputs) {
    if (io::is_bag(input.location)) {
      inspect_bag(input.location, bags, streams);
      continue;
    }
    job::Progress watcher([&](const char* stage, double fraction) {
      bar.show(stage, fraction);
      return true;
    });
    io::OpenInputs opened = io::open_inputs({input}, adjust, bags);
    watcher.watch(opened);
    const ExcitationSummary motion =
        summarise_excitation(*opened.inputs.front().observations, opened.inputs.front().kind);
    streams.push_back({opened.inputs.front().name, *opened.reports.front(), motion});
    streams.back().reading.findings = opened.findings();
  }
  settings.check_names(names);
  return streams;
}

std::string stream_json(const Inspected& stream) {
  namespace json = io::json;
  const auto frame = [](const std::string& name) { return name.empty() ? "null" : json::text(name); };
  const auto& [name, reading, motion] = stream;
  return json::object({{"name", json::text(name)},
                       {"input", json::text(reading.location)},
                       {"read_as", json::text(reading.format)},
                       {"kind", json::text(to_string(reading.kind))},
                       {"world_frame", frame(reading.world_frame)},
                       {"child_frame", frame(reading.child_frame)},
                       {"poses", std::to_string(motion.poses)},
                       {"duration_s", json::number(motion.duration_s)},
                       {"rate_hz", json::number(motion.rate_hz)},
                       {"gaps", std::to_string(motion.gaps)},
                       {"longest_gap_s", json::number(motion.longest_gap_s)},
                       {"path_length", json::number(motion.path_length)},
                       {"turning_rad", json::number(motion.turning_rad)},
                       {"keyframes", std::to_string(motion.keyframes)},
                       {"enough_motion", motion.enough ? "true" : "false"},
                       {"held", json::rows(motion.held, json::Layout::indented)},
                       {"warnings", json::list_of(reading.warnings(), json::text, json::Layout::indented)}},
                      json::Layout::indented);
}

std::string stream_text(const Inspected& stream) {
  const auto& [name, reading, motion] = stream;
  std::string text = fmt::format("{}\n  Input: {}\n  Read as: {}\n", io::printable(name),
                                 io::shell_quote(reading.location), io::printable(reading.format));
  if (!reading.world_frame.empty() || !reading.child_frame.empty()) {
    const auto frame = [](const std::string& id) { return id.empty() ? "(not named)" : io::printable(id); };
    text += fmt::format("  Frames: {} in {}\n", frame(reading.child_frame), frame(reading.world_frame));
  }
  if (reading.kind != SensorKind::pose)
    text += fmt::format("  Gives: {}, to be compared with a sensor that gives poses\n", what_it_gives(reading.kind));
  text += fmt::format("  {}: {} over {:.1f} s, at {:.1f} Hz\n", reading.kind == SensorKind::pose ? "Poses" : "Samples",
                      motion.poses, motion.duration_s, motion.rate_hz);
  text += motion.gaps == 0 ? "  Gaps: none\n"
                           : fmt::format("  Gaps: {}, the longest {:.2f} s\n", motion.gaps, motion.longest_gap_s);
  const std::string travel = fmt::format("{:.1f} m (if its unit is the metre)", motion.path_length);
  const std::string turning = fmt::format("{:.0f} deg of turning", motion.turning_rad / kDegree);
  text += fmt::format("  Motion: {}: {}\n",
                      reading.kind == SensorKind::pose       ? travel + " and " + turning
                      : reading.kind == SensorKind::position ? travel
                                                             : turning,
                      !motion.enough ? "NOT enough to calibrate"
                      : reading.kind == SensorKind::position
                          ? "enough to try; what it shows depends on the noise of these positions"
                          : "enough to try; calibrate tells how precise the answer is");
  if (!motion.enough && reading.kind == SensorKind::pose)
    text += "    That is as a trajectory. An arm's stations need only be three or more.\n";
  return text + io::held_text("Would be held", motion.held);
}

}  // namespace

int inspect(const Arguments& arguments) {
  const std::vector<Inspected> streams = inspect_all(request_from(arguments));
  std::string text;
  for (const Inspected& stream : streams) {
    report_warnings(stream.reading.warnings());
    text += (text.empty() ? "" : "\n") + stream_text(stream);
  }
  if (arguments.json) {
    constexpr auto kIndented = io::json::Layout::indented;
    text =
        io::json::object({{"format", io::kJsonFormat}, {"streams", io::json::list_of(streams, stream_json, kIndented)}},
                         kIndented) +
        '\n';
  }
  io::print(text);
  return kSuccess;
}

}  // namespace fastcal::cli
