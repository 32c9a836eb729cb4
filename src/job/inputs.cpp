#include "job/inputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <utility>

#include "fastcal/io.hpp"
#include "io/escape.hpp"
#include "io/paths.hpp"
#include "job/bag_listing.hpp"
#include "job/picture_input.hpp"
#include "read/location.hpp"
#include "read/stored_observations.hpp"
#include "read/text_file.hpp"
#include "read/tidy.hpp"
#include "rig/camera_checks.hpp"
#include "rig/stream_traits.hpp"

namespace fastcal::io {
namespace {

/// An input whose frames are known, so that it can be named.
struct Opened {
  InputSpec spec;
  Location location;
  std::shared_ptr<InputReport> report = std::make_shared<InputReport>();
  std::optional<TextFile> text{};
  std::optional<RawInput> from_bag{};
  std::optional<PictureFolder> pictures{};
};

std::string without_slash(const std::string& frame) { return frame.substr(frame.rfind('/', 0) == 0 ? 1 : 0); }

std::string default_name(const Opened& input) {
  const std::filesystem::path path(input.location.path.substr(0, input.location.path.find_last_not_of('/') + 1));
  const bool is_descriptor = path.parent_path().filename() == "fd";  // As from <(command).
  for (const std::string& name : {input.location.series, without_slash(input.report->child_frame),
                                  without_slash(input.location.selection.value_or(BagSelection{}).topic),
                                  is_descriptor ? "" : path.stem().string()}) {
    if (!name.empty()) return printable(name);
  }
  return "input";
}

void give_names(std::vector<Opened>& inputs) {
  std::set<std::string> taken;
  for (const Opened& input : inputs) {
    if (!input.spec.name.empty() && !taken.insert(input.spec.name).second) {
      throw Error(fmt::format("two inputs are named {}", excerpt(input.spec.name)));
    }
  }
  for (Opened& input : inputs) {
    if (!input.spec.name.empty()) continue;
    const std::string stem = default_name(input);
    input.report->named_by_topic = input.from_bag && input.report->child_frame.empty();
    input.spec.name = stem;
    for (int copy = 2; !taken.insert(input.spec.name).second; ++copy)
      input.spec.name = fmt::format("{}_{}", stem, copy);
  }
}

/// One stream for each selection.
Recording read_selected(const std::string& path, const std::vector<BagSelection>& selections, const BagReading& bags) {
  if (bags.recording == nullptr) return read_recording(path, selections, bags);
  Recording recording = std::move(*bags.recording);
  const std::vector<SensorStream> all = std::exchange(recording.streams, {});
  for (const BagSelection& selection : selections) {
    for (const SensorStream& stream : all) {
      if (to_location(path, stream.selection) == to_location(path, selection)) recording.streams.push_back(stream);
    }
  }
  return recording;
}

/// The first stream with poses guides the choice of frames: a recorded one if there is one, whatever their order.
void register_named(Recording& recording, const BagReading& bags) {
  std::vector<SensorStream*> deferred;
  const SensorStream* guide = nullptr;
  for (SensorStream& stream : recording.streams) {
    if (stream.is_deferred() && stream.tracks.empty()) deferred.push_back(&stream);
    if (stream.kind == SensorKind::pose && !stream.samples.empty() &&
        (guide == nullptr || stream.origin < guide->origin))
      guide = &stream;
  }
  register_frames(recording.path, deferred, guide, bags);
  for (const SensorStream* stream : deferred) {
    if (!stream->problem.empty()) throw Error(printable(stream->selection.topic) + ": " + stream->problem);
  }
}

void tell_of_laser(const LaserModel& laser, InputReport& report) {
  const std::string location = printable(report.location);
  if (laser.sweep_sign <= 0.0) {
    report.warn(Code::sweep_inferred,
                location +
                    (laser.sweep_sign < 0.0 ? ": the laser sweeps against the order of its beams"
                                            : ": its scans have been freed of their skew already") +
                    ", which was allowed for");
  }
  const auto is_chassis = [](float range) { return std::isfinite(range); };
  if (std::any_of(laser.chassis.begin(), laser.chassis.end(), is_chassis))
    report.warn(Code::chassis_in_view, location + ": some beams hit the robot itself, and were left out");
}

std::vector<BagContents> open_bags(std::vector<Opened>& inputs, const BagReading& bags) {
  std::vector<BagContents> opened;
  for (const Opened& first : inputs) {
    if (!first.location.selection || first.from_bag) continue;
    std::vector<Opened*> sharing;
    std::vector<BagSelection> selections;
    for (Opened& input : inputs) {
      if (!input.location.selection || !is_same_file(input.location.path, first.location.path)) continue;
      sharing.push_back(&input);
      selections.push_back(*input.location.selection);
    }
    Recording recording = read_selected(first.location.path, selections, bags);
    register_named(recording, bags);
    for (std::size_t i = 0; i < sharing.size(); ++i)
      sharing[i]->from_bag = take_stream(recording.streams.at(i), recording.bag, *sharing[i]->report);
    opened.push_back(std::move(recording.bag));
  }
  return opened;
}

/// Pictures of a board pair with the rows of a file by their order, unless both have stamps.
void open_pictures(std::vector<Opened>& inputs, std::vector<RawInput>& raws, const BagReading& bags,
                   const std::shared_ptr<RowTally>& tally) {
  bool by_order = false;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const std::optional<PictureFolder>& folder = inputs[i].pictures;
    by_order = by_order || (folder ? !folder->is_stamped() && inputs[i].spec.times.empty() : !raws[i].stamped);
  }
  by_order = by_order && bags.cameras.board &&
             std::any_of(inputs.begin(), inputs.end(), [](const Opened& one) { return one.pictures.has_value(); });
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    Opened& input = inputs[i];
    if (input.pictures) {
      if (by_order) input.pictures->forget_stamps();
      raws[i] = read_pictures(std::move(*input.pictures), input.spec, bags, tally, *input.report);
    } else if (by_order && input.text && std::exchange(raws[i].stamped, false)) {
      raws[i].source = with_stamps(std::move(raws[i].source), input.location.path, std::nullopt, tally);
    }
  }
}

void refuse_mixed_stamps(const std::vector<Opened>& inputs, const std::vector<RawInput>& raws) {
  const Opened* stamped = nullptr;
  const Opened* unstamped = nullptr;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    (raws[i].stamped ? stamped : unstamped) = &inputs[i];
    if (stamped == nullptr || unstamped == nullptr) continue;
    throw Error(fmt::format("{} has no stamps, so it cannot be paired with {}; give them with --times {}",
                            printable(unstamped->spec.location), printable(stamped->spec.location),
                            shell_quote(unstamped->spec.name + "=FILE")));
  }
}

Input input_of(RawInput raw, const Opened& opened) {
  InputReport& report = *opened.report;
  InputSpec spec = opened.spec;
  // Poses in a board are our own, so which way round they are is known, wherever the camera is.
  if (report.has_board() && spec.invert)
    report.warn(Code::setting_unused, printable(report.location) + ": a board's poses need no --invert");
  if (report.has_board()) spec.invert = spec.eye_to_hand = false;
  Input input = tidy(std::move(raw), spec, opened.report);
  if (report.has_board()) {
    input.reading_pinned = input.user_inverted = true;
    input.eye_to_hand = report.eye_to_hand = opened.spec.eye_to_hand;
  }
  if (report.is_wheels) input.unseen_share = 0.0;
  if (const CameraTrack* camera = report.camera()) {
    input.unseen_share = unseen_share_of(*camera);
    if (!camera->damage.empty())
      report.warn(Code::samples_left_out, printable(report.location) + ": " + camera->damage);
  }
  return input;
}

void warn_of_shared_frames(const std::vector<Opened>& inputs) {
  for (auto input = inputs.begin(); input != inputs.end(); ++input) {
    const std::string frame = without_slash(input->report->child_frame);
    const auto earlier = std::find_if(
        inputs.begin(), input, [&](const Opened& other) { return without_slash(other.report->child_frame) == frame; });
    if (frame.empty() || earlier == input) continue;
    input->report->warn(
        Code::same_frame,
        fmt::format("{} and {} have the same child frame, {}: the drivers already applied a calibration, so this "
                    "measures its error",
                    printable(earlier->spec.location), printable(input->spec.location), excerpt(frame)));
  }
}

}  // namespace

Findings OpenInputs::findings() const {
  Findings all;
  for (const BagContents& bag : bags) all.insert(all.end(), bag.findings.begin(), bag.findings.end());
  for (std::size_t i = 0; i < reports.size(); ++i) {
    for (const Finding& finding : reports[i]->findings) all.emplace_back(finding).sensor = inputs[i].name;
  }
  return all;
}

RawInput take_stream(SensorStream& stream, const BagContents& bag, InputReport& report) {
  if (stream.lacks_rates)
    throw Error(printable(report.location) + ": it has no angular velocity, and no gyro's topic goes with it");
  report.format = fmt::format("{}, {}", bag.format, stream.message_type);
  report.topic = to_location("", stream.selection).substr(1);
  report.world_frame = stream.world_frame;
  report.child_frame = stream.child_frame;
  report.carrier_frame = stream.carrier_frame;
  report.tracks = stream.tracks;
  report.from_scans = stream.origin == BagStream::Origin::scans;
  report.from_speeds = stream.message_type.find("Twist") != std::string::npos;
  report.from_clouds = stream.origin == BagStream::Origin::clouds;
  if (!stream.tracks.empty() && stream.tracks.back()->laser) tell_of_laser(*stream.tracks.back()->laser, report);

  const StreamTraits traits = traits_of(stream);
  report.derivation = stream.derivation ? *stream.derivation : derivation_of(stream, traits, Devices(bag.tree, ""));
  report.is_wheels = traits.may_be_wheels() && traits.is_planar && report.derivation == Derivation::none;
  return {std::make_unique<StoredObservations<Spool<Observation>>>(std::move(stream.samples), "message"), stream.kind};
}

InputSpec parse_input(const std::string& argument) {
  InputSpec spec;
  spec.location = argument;
  const std::size_t equals = argument.find('=');
  if (equals != std::string::npos && !exists(argument)) {
    spec.name = argument.substr(0, equals);
    spec.location = argument.substr(equals + 1);
    if (spec.name.empty()) throw Error(fmt::format("the input {} has no name before its '='", excerpt(argument)));
  }
  if (spec.location.empty()) throw Error(fmt::format("the input {} has no path", excerpt(argument)));
  return spec;
}

OpenInputs open_inputs(std::vector<InputSpec> specs, const InputAdjuster& adjust, const BagReading& bags) {
  if (specs.size() > kMaxSensors) {
    throw Error(fmt::format("found {} inputs, but a rig has at most {} sensors", specs.size(), kMaxSensors));
  }
  std::vector<Opened> opened;
  for (InputSpec& spec : specs) {
    Location location = locate(spec.location);
    Opened& input = opened.emplace_back(Opened{std::move(spec), std::move(location)});
    input.report->location = input.spec.location;
    if (input.location.selection) continue;
    if (is_bag(input.location.path)) throw no_topic_given(input.location.path, bags);
    if (PictureFolder::is_one(input.location.path)) {
      input.pictures.emplace(input.location.path);
    } else {
      input.text.emplace(input.location.path, input.report, input.location.series);
    }
  }
  OpenInputs result;
  result.bags = open_bags(opened, bags);
  give_names(opened);

  const auto tally = opened.size() > 1 ? std::make_shared<RowTally>() : nullptr;
  std::vector<RawInput> raws;
  for (Opened& input : opened) {
    if (adjust) adjust(std::string(input.spec.name), input.spec);
    raws.push_back(input.text ? std::move(*input.text).read(input.spec, tally)
                              : std::move(input.from_bag).value_or(RawInput{}));
  }
  open_pictures(opened, raws, bags, tally);
  refuse_mixed_stamps(opened, raws);
  for (std::size_t i = 0; i < opened.size(); ++i) {
    result.inputs.push_back(input_of(std::move(raws[i]), opened[i]));
    result.reports.push_back(opened[i].report);
  }
  warn_of_shared_frames(opened);
  return result;
}

Trajectory read_trajectory(const std::string& input, std::vector<std::string>* warnings) {
  const OpenInputs opened = open_inputs({parse_input(input)});
  Trajectory trajectory{opened.inputs.front().name, {}};
  const SensorKind kind = opened.inputs.front().kind;
  for (Observation sample; opened.inputs.front().observations->next(sample);) {
    if (kind == SensorKind::position) sample.values.tail<4>() = Quaternion::Identity().coeffs();
    if (is_inertial(kind)) {
      trajectory.imu.push_back(sample.imu());
    } else {
      trajectory.poses.push_back(sample.stamped_pose());
    }
  }
  const std::vector<std::string> found = messages_of(opened.findings());
  if (warnings != nullptr) warnings->insert(warnings->end(), found.begin(), found.end());
  return trajectory;
}

}  // namespace fastcal::io
