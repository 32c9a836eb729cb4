#include "measurements/pose/recording/pose_playback.hpp"

#include <utility>

#include "fastcal/error.hpp"
#include "measurements/pose/lag_search.hpp"
#include "measurements/pose/pose_stream.hpp"
#include "measurements/pose/recording/diagnosis.hpp"
#include "model/input_checks.hpp"
#include "model/text.hpp"

namespace fastcal {
namespace {

// The bounded prefix on which clock offsets and conventions are found: seven minutes at 20 Hz.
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

/// A smaller step back is a step of the clock, which the live search follows while both inputs run on.
bool starts_another_log(Stamp previous_ns, Stamp stamp_ns) {
  return to_seconds(previous_ns - stamp_ns) > LagSearch::kWidest;
}

bool prefix_is_full(const Poses& poses, std::size_t length) {
  return length >= kMaxPrefixPoses ||
         (length >= kPrefixPoses && to_seconds(poses[length - 1].stamp_ns - poses[0].stamp_ns) > kPrefixSeconds);
}

/// An input's poses as they are meant: first those in memory, then the rest of its source.
class PosePlayback final : public Playback {
 public:
  PosePlayback(Input& input, Poses in_memory, Convention convention, Index first_log, double metre)
      : input_(input), in_memory_(std::move(in_memory)), convention_(convention), log_(first_log), metre_(metre) {
    advance();
  }

  void begin(Stream& stream, bool record) override {
    auto& poses = static_cast<PoseStream&>(stream);
    if (metre_ != 1.0) poses.set_metre(metre_);
    if (record) poses.record(in_memory_.size());
  }
  [[nodiscard]] std::optional<Moment> next() const override {
    return ended_ ? std::nullopt : std::optional(Moment{log_, pose_.stamp_ns});
  }
  bool play(Stream& stream) override {
    if (pose_.after_gap) stream.add_gap();
    const bool released = static_cast<PoseStream&>(stream).add_pose(pose_.stamp_ns, pose_.T_world_sensor);
    advance();
    return released;
  }

 private:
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
    if (convention_ != Convention::literal) pose_.T_world_sensor = convert(convention_, pose_.T_world_sensor);
    if (taken_++ > 0 && starts_another_log(previous, pose_.stamp_ns)) ++log_;
  }

  Input& input_;
  Poses in_memory_;
  Convention convention_;
  Index log_;
  double metre_;
  StampedPose pose_;
  std::size_t taken_ = 0;
  bool ended_ = false;
};

/// How many poses each log has.
std::vector<std::size_t> log_lengths(const Poses& poses) {
  std::vector<std::size_t> lengths{0};
  for (std::size_t i = 0; i < poses.size(); ++i) {
    if (i > 0 && starts_another_log(poses[i - 1].stamp_ns, poses[i].stamp_ns)) lengths.push_back(0);
    ++lengths.back();
  }
  return lengths;
}

/// The logs that run side by side: the first of each, if all inputs have as many, and otherwise the longest of each.
std::vector<Index> matching_logs(const std::vector<Poses>& inputs) {
  const std::size_t count = log_lengths(inputs[0]).size();
  std::vector<Index> longest;
  bool as_many = true;
  for (const Poses& poses : inputs) {
    const std::vector<std::size_t> lengths = log_lengths(poses);
    longest.push_back(std::max_element(lengths.begin(), lengths.end()) - lengths.begin());
    as_many = as_many && lengths.size() == count;
  }
  return as_many ? std::vector<Index>(inputs.size()) : longest;
}

/// Reads the prefix, or with `whole` everything.
std::optional<Poses> load(Input& input, bool whole, const std::function<bool()>& go_on) {
  Poses poses;
  for (StampedPose pose; (whole || !prefix_is_full(poses, poses.size())) && input.poses->next(pose);) {
    make_checked(pose, input.name);
    poses.push_back(pose);
    if (poses.size() % kProgressPoses == 0 && !go_on()) return std::nullopt;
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
  const auto decided = [](const InputDiagnosis& input) { return input.fits && input.offset; };
  if (whole && !std::all_of(diagnosis.inputs.begin(), diagnosis.inputs.end(), decided)) {
    bool more = false;
    for (std::size_t i = 0; i < poses.size(); ++i)
      more = std::exchange(lengths[i], poses[i].size()) < poses[i].size() || more;
    if (more) diagnosis = diagnose(inputs, poses, lengths, options);
  }
  return diagnosis;
}

}  // namespace

std::optional<Recordings> open_pose_recordings(std::vector<Input>& inputs, const Options& options, bool whole,
                                               const std::function<bool()>& go_on) {
  std::vector<Poses> poses;
  for (Input& input : inputs) {
    std::optional<Poses> loaded = load(input, whole, go_on);
    if (!loaded) return std::nullopt;
    poses.push_back(std::move(*loaded));
  }
  Diagnosis diagnosis = diagnose_inputs(inputs, poses, options, whole);
  const std::vector<Index> matching = matching_logs(poses);
  Recordings recordings{{}, {}, {}, std::move(diagnosis.warnings)};
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    recordings.playbacks.push_back(std::make_unique<PosePlayback>(
        inputs[i], std::move(poses[i]), diagnosis.inputs[i].convention, -matching[i], diagnosis.metre));
    recordings.doubtful.push_back(diagnosis.tied);
    recordings.offsets.push_back(diagnosis.inputs[i].offset);
  }
  return recordings;
}

}  // namespace fastcal
