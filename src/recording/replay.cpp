#include "recording/replay.hpp"

#include <utility>

#include "option_table.hpp"
#include "recording/diagnosis.hpp"
#include "recording/refinement.hpp"
#include "rig.hpp"
#include "warnings.hpp"

namespace fastcal {
namespace {

// The bounded prefix on which clock offsets and readings are found: seven minutes at 20 Hz.
constexpr std::size_t kPrefixPoses = 8192;
// Faster streams get a longer one, up to this, so that it still covers a couple of minutes.
constexpr std::size_t kMaxPrefixPoses = 32768;
constexpr double kPrefixSeconds = 120.0;
constexpr std::size_t kProgressPoses = 4096;

using Poses = std::vector<StampedPose>;

void make_checked(StampedPose& pose, const std::string& name) {
  try {
    check_stamp(pose.stamp_ns);
    pose.T_world_sensor = checked_pose(pose.T_world_sensor, "the pose");
  } catch (const Error& error) {
    throw Error(name + ", at " + rounded(to_seconds(pose.stamp_ns), 15) + " s: " + error.what());
  }
}

bool prefix_is_full(const Poses& poses, std::size_t length) {
  return length >= kMaxPrefixPoses ||
         (length >= kPrefixPoses && to_seconds(poses[length - 1].stamp_ns - poses[0].stamp_ns) > kPrefixSeconds);
}

/// An input's poses as they are meant: first those in memory, then the rest of its source.
class Feed {
 public:
  Feed(Input& input, const Poses& in_memory, Reading reading)
      : input_(input), in_memory_(in_memory), reading_(reading) {
    advance();
  }

  void advance() {
    const Stamp previous = pose_.stamp_ns;
    if (taken_ < in_memory_.size()) {
      pose_ = in_memory_[taken_];
    } else if (input_.poses->next(pose_)) {
      make_checked(pose_, input_.name);
    } else {
      ended_ = true;
      return;
    }
    if (reading_ != Reading::literal) pose_.T_world_sensor = read_as(reading_, pose_.T_world_sensor);
    if (taken_++ > 0 && PoseGate::starts_new_log(previous, pose_.stamp_ns)) ++log_;
  }

  [[nodiscard]] bool ended() const { return ended_; }
  [[nodiscard]] const StampedPose& pose() const { return pose_; }
  [[nodiscard]] std::size_t log() const { return log_; }

  /// How many poses each log has, as far as they are in memory.
  [[nodiscard]] std::vector<std::size_t> log_lengths() const {
    std::vector<std::size_t> lengths{0};
    for (std::size_t i = 0; i < in_memory_.size(); ++i) {
      if (i > 0 && PoseGate::starts_new_log(in_memory_[i - 1].stamp_ns, in_memory_[i].stamp_ns)) lengths.push_back(0);
      ++lengths.back();
    }
    return lengths;
  }

 private:
  Input& input_;
  const Poses& in_memory_;
  Reading reading_;
  StampedPose pose_;
  std::size_t taken_ = 0;
  std::size_t log_ = 0;
  bool ended_ = false;
};

/// The logs that run side by side: the first of each, if all inputs have as many, and otherwise the longest of each.
std::vector<Index> matching_logs(const std::vector<Feed>& feeds) {
  const std::size_t count = feeds[0].log_lengths().size();
  std::vector<Index> longest;
  bool as_many = true;
  for (const Feed& feed : feeds) {
    const std::vector<std::size_t> lengths = feed.log_lengths();
    longest.push_back(std::max_element(lengths.begin(), lengths.end()) - lengths.begin());
    as_many = as_many && lengths.size() == count;
  }
  return as_many ? std::vector<Index>(feeds.size()) : longest;
}

/// Feeds the rig in the order of the reference's clock. False if the front end stopped it.
bool feed_in_order(std::vector<Feed>& feeds, Calibrator& calibrator, const ReplayHooks& hooks) {
  Rig& rig = Rig::of(calibrator);
  using Moment = std::pair<Index, Stamp>;
  const std::vector<Index> matching = matching_logs(feeds);
  const Moment never{INT64_MAX, 0};
  const auto moment_of = [&](std::size_t sensor) -> Moment {
    const Feed& feed = feeds[sensor];
    if (feed.ended()) return never;
    return {static_cast<Index>(feed.log()) - matching[sensor],
            shift(feed.pose().stamp_ns, sensor == 0 ? 0 : rig.tracker(sensor).keyframer().offset_ns())};
  };
  std::vector<Moment> moments;
  for (std::size_t sensor = 0; sensor < feeds.size(); ++sensor) moments.push_back(moment_of(sensor));
  for (std::size_t count = 1;; ++count) {
    const auto sensor = static_cast<std::size_t>(std::min_element(moments.begin(), moments.end()) - moments.begin());
    Feed& feed = feeds[sensor];
    if (feed.ended()) return true;
    if (feed.pose().after_gap) rig.add_gap(sensor);
    rig.add_pose(sensor, feed.pose().stamp_ns, feed.pose().T_world_sensor);
    feed.advance();
    moments[sensor] = moment_of(sensor);
    if (count % kProgressPoses == 0 && hooks.on_progress && !hooks.on_progress(calibrator, false)) return false;
  }
}

/// Reads the prefix, or with `whole` everything.
Poses load(Input& input, bool whole, const std::function<bool()>& go_on) {
  Poses poses;
  for (StampedPose pose; (whole || !prefix_is_full(poses, poses.size())) && input.poses->next(pose);) {
    make_checked(pose, input.name);
    poses.push_back(pose);
    if (poses.size() % kProgressPoses == 0 && !go_on()) break;
  }
  return poses;
}

Diagnosis diagnose_inputs(const std::vector<Input>& inputs, const std::vector<Poses>& poses, const Options& options,
                          bool whole) {
  if (!options.robust) return {std::vector<InputDiagnosis>(inputs.size()), {}};
  std::vector<std::size_t> lengths;
  for (const Poses& each : poses) {
    std::size_t length = std::min(each.size(), kPrefixPoses);
    while (length < each.size() && !prefix_is_full(each, length)) ++length;
    lengths.push_back(length);
  }
  Diagnosis diagnosis = diagnose(inputs, poses, lengths, options);
  const auto settled = [](const InputDiagnosis& input) { return input.fits && input.offset; };
  if (whole && !std::all_of(diagnosis.inputs.begin(), diagnosis.inputs.end(), settled)) {
    bool more = false;
    for (std::size_t i = 0; i < poses.size(); ++i)
      more = std::exchange(lengths[i], poses[i].size()) < poses[i].size() || more;
    if (more) diagnosis = diagnose(inputs, poses, lengths, options);
  }
  return diagnosis;
}

void refine_all(const Rig& rig, const std::vector<Poses>& poses, const Diagnosis& diagnosis,
                const std::vector<OnlineHistory>& histories, const std::vector<bool>& resumed, Result& result) {
  const auto logs_of = [&](std::size_t sensor) {
    return clean(poses[sensor], SIZE_MAX, diagnosis.inputs[sensor].reading);
  };
  const Logs reference = logs_of(0);
  for (std::size_t sensor = 1; sensor < rig.size(); ++sensor) {
    Estimate& estimate = result.sensors[sensor - 1];
    auto refined = refine(reference, logs_of(sensor), rig.tracker(sensor), histories[sensor], result.warnings);
    // A resumed state may know more than this recording shows.
    const bool knows_more =
        resumed[sensor] && refined && refined->status != Status::inconsistent &&
        (estimate.held.size() < refined->held.size() ||
         (estimate.held.size() == refined->held.size() && estimate.covariance.trace() < refined->covariance.trace()));
    if (refined && !knows_more) estimate = std::move(*refined);
  }
}

}  // namespace

Result replay(std::vector<Input>& inputs, Options options, Mode mode, const ReplayHooks& hooks) {
  if (inputs.size() < 2) throw Error("calibrating needs a reference and at least one other sensor");
  if (!inputs[0].name.empty()) options.reference = inputs[0].name;
  inputs[0].name = options.reference;
  Calibrator calibrator(options);
  for (std::size_t sensor = 1; sensor < inputs.size(); ++sensor)
    calibrator.add_sensor(inputs[sensor].name, inputs[sensor].options);
  if (hooks.on_start) hooks.on_start(calibrator);
  Rig& rig = Rig::of(calibrator);

  const bool whole = mode == Mode::refined && options.keep_evidence;
  bool stopped = false;
  std::vector<Poses> poses;
  poses.reserve(inputs.size());
  for (Input& input : inputs) {
    poses.push_back(load(input, whole, [&] {
      return !(stopped = stopped || (hooks.on_progress && !hooks.on_progress(calibrator, false)));
    }));
  }
  if (stopped) return calibrator.result();
  Diagnosis diagnosis = diagnose_inputs(inputs, poses, options, whole);

  std::vector<Feed> feeds;
  std::vector<OnlineHistory> histories(inputs.size());
  std::vector<bool> resumed(inputs.size());
  for (std::size_t sensor = 0; sensor < inputs.size(); ++sensor) {
    feeds.emplace_back(inputs[sensor], poses[sensor], diagnosis.inputs[sensor].reading);
    if (sensor == 0) continue;
    Tracker& tracker = rig.tracker(sensor);
    resumed[sensor] = tracker.keyframes() > 0;
    histories[sensor].changes_seen = tracker.change_log().count();
    tracker.set_trace(hooks.trace, sensor - 1);
    if (const std::optional<double>& offset = diagnosis.inputs[sensor].offset) tracker.set_clock(*offset);
  }
  if (whole || hooks.on_update) {
    calibrator.on_update([&](const Estimate& estimate) {
      const auto sensor = static_cast<std::size_t>(calibrator.find_sensor(estimate.name).value_or(SensorId{}));
      if (whole) histories[sensor].add(rig.tracker(sensor), feeds[0].log());
      if (hooks.on_update) hooks.on_update(estimate);
    });
  }
  const bool finished =
      feed_in_order(feeds, calibrator, hooks) && (!hooks.on_progress || hooks.on_progress(calibrator, true));

  Result result{options.reference, std::move(diagnosis.warnings), {}};
  for (std::size_t sensor = 1; sensor < rig.size(); ++sensor) result.sensors.push_back(rig.tracker(sensor).estimate());
  if (whole && finished) refine_all(rig, poses, diagnosis, histories, resumed, result);
  add_warnings(rig, result);
  return result;
}

Result calibrate(const Trajectory& reference, const std::vector<SensorRecording>& sensors, const Options& options,
                 Mode mode) {
  std::vector<Input> inputs;
  inputs.push_back({reference.name, std::make_unique<BorrowedPoses>(reference.poses)});
  for (const SensorRecording& sensor : sensors) {
    const std::string& name = sensor.trajectory.name;
    inputs.push_back({name.empty() ? "sensor" + std::to_string(inputs.size()) : name,
                      std::make_unique<BorrowedPoses>(sensor.trajectory.poses), sensor.options});
  }
  for (Input& input : inputs) input.order_known = false;  // Arrays are filled from files too.
  return replay(inputs, options, mode);
}

}  // namespace fastcal
