#include "rig/choice.hpp"

#include <algorithm>
#include <tuple>
#include <unordered_set>

#include "fastcal/calibrator.hpp"
#include "io/escape.hpp"
#include "read/bag/messages.hpp"
#include "read/location.hpp"
#include "read/sample_source.hpp"
#include "rig/stream_traits.hpp"

namespace fastcal::io {
namespace {

using Origin = BagStream::Origin;

constexpr std::size_t kFewestSamples = 20;
constexpr double kExactSlip = 1e-4;  // Below this, two streams differ only by rounding.

bool is_edge(const BagStream& stream) { return !stream.selection.child.empty(); }

bool is_twist(const BagStream& stream) { return bag::is_twist(bag::message_type(stream.message_type)); }

std::string namespace_of(const BagStream& stream) {
  return stream.selection.topic.substr(0, stream.selection.topic.find('/', 1));
}

bool is_plan(const std::string& topic, const std::string& type) {
  const bool is_command = mentions(type, {"Twist"}) && mentions(topic, {"cmd", "command", "setpoint", "reference",
                                                                        "target", "teleop", "joy", "desired"});
  return is_command || mentions(type, {"Path"}) ||
         has_word(words_of(topic), {"goal", "initialpose", "clicked", "costmap"});
}

std::size_t usable_samples(const SensorStream& stream) {
  if (stream.is_deferred() || (stream.kind == SensorKind::pose && has_no_quaternions(stream.samples)))
    return stream.messages;
  const auto usable = [&](const Observation& sample) {
    const bool turns = stream.kind == SensorKind::pose || stream.kind == SensorKind::orientation;
    return !is_lost(stream.kind, sample.values) && (!turns || std::abs(sample.values.tail<4>().norm() - 1.0) < 0.1);
  };
  const auto count = static_cast<std::size_t>(std::count_if(stream.samples.begin(), stream.samples.end(), usable));
  return count > 0 && stream.samples.front().stamp_ns != stream.samples.back().stamp_ns ? count : 0;
}

struct Candidate {
  SensorStream* stream;
  StreamTraits traits;
  std::size_t usable;
  Derivation derivation = Derivation::none;
  bool is_wheels = false;
  bool is_settled = false;
};

struct Flaw {
  Code code;
  std::string why;
};

class Chooser {
 public:
  Chooser(std::vector<SensorStream>& streams, const RobotTree& tree, const ChoiceRules& rules)
      : tree_(tree), rules_(rules) {
    for (SensorStream& stream : streams) candidates_.push_back({&stream, traits_of(stream), usable_samples(stream)});
    find_wheels();
    for (Candidate& one : candidates_) {
      const SensorStream& stream = *one.stream;
      one.stream->derivation = one.derivation = derivation(one);
      const bool is_body = devices_->is_body(stream.child_frame);
      if (is_body) worlds_.insert(stream.world_frame);
      if (!is_edge(stream)) on_robot_.insert(stream.child_frame);
      if (!is_body) continue;
      const std::string root = tree.rigid_lineage(stream.child_frame).back();
      const std::vector<std::string> frames = tree.below(worlds_.count(root) == 0 ? root : stream.child_frame);
      on_robot_.insert(frames.begin(), frames.end());
    }
    on_robot_.erase("");
    worlds_.erase("");
    rank();
  }

  RigChoice choose() {
    for (Candidate& candidate : candidates_) settle(candidate);
    return std::move(choice_);
  }

 private:
  /// An edge of /tf has no topic's name to go by, so it is what the topic is that it repeats.
  [[nodiscard]] Derivation derivation(const Candidate& one) const {
    const Derivation own = derivation_of(*one.stream, one.traits, *devices_);
    if (own != Derivation::none || !is_edge(*one.stream) || !devices_->is_body(one.stream->child_frame)) return own;
    const auto topic = std::find_if(candidates_.begin(), candidates_.end(),
                                    [&](const Candidate& other) { return is_copy_of(*one.stream, *other.stream); });
    return topic == candidates_.end() ? own : derivation(*topic);
  }

  /// The wheels are the stream that slips least. Their copies, as on /tf, slip about as little.
  void find_wheels() {
    devices_.emplace(tree_, "");
    const auto is_eligible = [&](const Candidate& one) {
      return one.traits.may_be_wheels() && !is_ignored(*one.stream) &&
             !is_plan(one.stream->selection.topic, one.stream->message_type) && derivation(one) == Derivation::none;
    };
    double least = HUGE_VAL;  // Velocities never slip, however their vehicle does.
    for (const Candidate& one : candidates_)
      least = is_eligible(one) && !is_twist(*one.stream) ? std::min(least, one.traits.slip) : least;
    for (Candidate& one : candidates_)
      one.is_wheels = is_eligible(one) && one.traits.slip <= std::max(2.0 * least, kExactSlip);
    rank();
    if (candidates_.empty() || !candidates_[0].is_wheels) return;
    choice_.wheels_frame = candidates_[0].stream->child_frame;
    devices_.emplace(tree_, choice_.wheels_frame);
  }

  /// The better reference first, and the better of two streams of one frame.
  void rank() {
    const auto rank_of = [&](const Candidate& one) {
      const SensorStream& stream = *one.stream;
      const bool is_body = devices_->is_body(stream.child_frame) && stream.origin == Origin::recorded;
      return std::tuple(stream.kind == SensorKind::pose && !has_no_quaternions(stream.samples),
                        is_body || (one.is_wheels && one.traits.is_planar), one.derivation == Derivation::none,
                        one.is_wheels, is_body, !is_twist(stream), !is_edge(stream), stream.origin == Origin::recorded,
                        is_named_as_wheels(stream), stream.world_frame == "odom", !stream.child_frame.empty(),
                        stream.origin != Origin::images, stream.partner_of.empty(), !stream.is_monocular(),
                        rules_.standing_still && stream.origin == Origin::clouds,
                        stream.is_deferred() ? 0 : stream.samples.size(), stream.breadth);
    };
    std::vector<std::pair<decltype(rank_of(candidates_[0])), Candidate>> ranked;
    ranked.reserve(candidates_.size());
    for (const Candidate& one : candidates_) ranked.emplace_back(rank_of(one), one);
    std::stable_sort(ranked.begin(), ranked.end(), [](const auto& a, const auto& b) { return a.first > b.first; });
    for (std::size_t i = 0; i < ranked.size(); ++i) candidates_[i] = ranked[i].second;
  }

  [[nodiscard]] bool is_ignored(const SensorStream& stream) const {
    return std::any_of(rules_.ignored.begin(), rules_.ignored.end(), [&](const std::string& name) {
      return is_meant_by(name, is_edge(stream) ? input_of(stream) : stream.selection.topic, stream.child_frame, tree_);
    });
  }

  static std::string input_of(const BagStream& stream) { return to_location("", stream.selection).substr(1); }

  /// A camera's driver also publishes its depths as a cloud or a scan.
  [[nodiscard]] bool is_made_from(const SensorStream& points, const SensorStream& images) const {
    if (!images.camera || images.is_monocular()) return false;
    const auto root_of = [&](const std::string& frame) { return devices_->root_of(frame, {{frame}}); };
    return root_of(points.child_frame) == root_of(images.child_frame) &&
           (points.child_frame == images.child_frame || mentions(points.child_frame, {"optical", "depth", "cam"}));
  }

  /// Two topics of one sensor. A driver may give its cloud and the scan made from it different frames.
  [[nodiscard]] bool are_twins(const SensorStream& a, const SensorStream& b) const {
    if (a.origin == Origin::recorded || b.origin == Origin::recorded) return false;
    if ((a.origin == Origin::images) != (b.origin == Origin::images)) return is_made_from(a, b) || is_made_from(b, a);
    if (a.child_frame == b.child_frame || a.origin == b.origin) return a.child_frame == b.child_frame;
    const std::optional<Pose> T_a_b = tree_.between(a.child_frame, b.child_frame);
    const auto root_of = [&](const std::string& frame) { return devices_->root_of(frame, {{frame}}); };
    return T_a_b && (T_a_b->translation.isZero() || root_of(a.child_frame) == root_of(b.child_frame));
  }

  /// A cloud holds more than its scan. A filter takes the beams that hit the robot out of a scan, but the floor out of
  /// a cloud.
  static bool is_better_twin(const Candidate& a, const Candidate& b) {
    const SensorStream& first = *a.stream;
    const SensorStream& second = *b.stream;
    if (first.origin == Origin::images || second.origin == Origin::images)
      return first.camera &&
             (!second.camera ||
              (first.is_monocular() == second.is_monocular() ? a.usable > 2 * b.usable : second.is_monocular()));
    if (first.origin != second.origin) return first.origin == Origin::clouds ? !first.is_flat : second.is_flat;
    const bool is_filtered = mentions(first.selection.topic, {"filter"});
    const bool other_is_filtered = mentions(second.selection.topic, {"filter"});
    if (first.origin == Origin::clouds) return other_is_filtered && !is_filtered;
    const double kept = first.returns_per_scan / second.returns_per_scan;
    return 2 * a.usable > b.usable && kept > 0.5 && (kept < 1.0 || (kept == 1.0 && is_filtered && !other_is_filtered));
  }

  void settle(Candidate& candidate) {
    if (std::exchange(candidate.is_settled, true)) return;
    SensorStream& stream = *candidate.stream;
    if (stream.origin != Origin::recorded) {
      for (Candidate& twin : candidates_) {
        if (!twin.is_settled && are_twins(*twin.stream, stream) && is_better_twin(twin, candidate)) settle(twin);
      }
    }
    std::optional<Flaw> flaw = flaw_of(candidate);
    if (!flaw) flaw = flaw_beside_chosen(candidate);
    if (!flaw && !stream.problem.empty())
      flaw =
          Flaw{stream.origin == Origin::images && !stream.camera ? Code::redundant : Code::no_odometry, stream.problem};
    if (!flaw) return choice_.streams.push_back(&stream);
    const bool is_sensor = flaw->code != Code::not_a_sensor && flaw->code != Code::derived;
    choice_.unused.push_back({input_of(stream), flaw->code, flaw->why, stream.child_frame, is_sensor});
  }

  /// Why the stream is no sensor's motion.
  [[nodiscard]] std::optional<Flaw> flaw_of(const Candidate& candidate) const {
    const SensorStream& stream = *candidate.stream;
    const std::string& world = stream.world_frame;
    if (is_edge(stream) && (on_robot_.count(world) != 0 || is_base_name(world) || mentions(world, {"link"}) ||
                            (worlds_.empty() && tree_.rigid_lineage(world).size() > 1)))
      return Flaw{Code::not_a_sensor, "a moving joint"};
    if (is_edge(stream) && worlds_.count(stream.child_frame) != 0 && !devices_->is_body(stream.child_frame))
      return Flaw{Code::not_a_sensor, "a correction between two worlds"};
    if (is_plan(stream.selection.topic, stream.message_type))
      return Flaw{Code::not_a_sensor, "likely a plan or a goal"};
    if (stream.lacks_rates)
      return Flaw{Code::unsupported_type, "it has no angular velocity, and no gyro's topic goes with it"};
    if (is_twist(stream) && !candidate.traits.may_be_wheels() && !is_named_as_wheels(stream))
      return Flaw{Code::not_a_sensor, "a velocity that is not that of wheels"};
    if (is_ignored(stream)) return Flaw{Code::ignored, "ignored"};
    if (stream.origin == Origin::images && !stream.camera && stream.partner_of.empty())
      return Flaw{Code::unsupported_type, stream.problem};
    if (stream.origin != Origin::recorded && (worlds_.count(stream.child_frame) != 0 || stream.child_frame == "map"))
      return Flaw{Code::derived, "its points were moved into a world"};
    if (rules_.standing_still && (stream.origin == Origin::recorded || stream.origin == Origin::images))
      return Flaw{Code::standing_still, "the robot stands still, which shows only how its lasers and lidars lie"};
    if (candidate.usable >= kFewestSamples) return std::nullopt;
    if (rules_.standing_still && (stream.origin == Origin::clouds || stream.returns_per_scan > 0.0))
      return std::nullopt;
    if (candidate.derivation != Derivation::none)
      return Flaw{Code::derived, "it seems to be computed from the sensors"};
    const bool is_blind = stream.origin == Origin::scans && stream.messages >= kFewestSamples;
    return Flaw{Code::too_few_samples,
                is_blind ? "too few usable samples: its scans show nothing to follow" : "too few usable samples"};
  }

  /// Why it adds nothing to the streams that are chosen already.
  [[nodiscard]] std::optional<Flaw> flaw_beside_chosen(const Candidate& candidate) const {
    const SensorStream& stream = *candidate.stream;
    const std::string& frame = stream.child_frame;
    if (choice_.streams.empty()) {
      if (stream.kind == SensorKind::pose) return std::nullopt;
      return Flaw{Code::no_reference, "there are no poses to compare it with"};
    }
    const auto is_served = [&](const SensorStream* other) {
      return other->camera && other->camera->partner.topic == stream.selection.topic;
    };
    if (const auto served = std::find_if(choice_.streams.begin(), choice_.streams.end(), is_served);
        served != choice_.streams.end())
      return Flaw{Code::redundant, "it gives the depths for " + printable((*served)->selection.topic)};
    if (candidate.derivation == Derivation::fusion) return Flaw{Code::derived, "it fuses several sensors"};
    if (candidate.derivation == Derivation::localisation)
      return Flaw{Code::derived, "it seems to be a localisation, computed from the sensors"};
    const bool may_be_moved = stream.kind == SensorKind::pose && stream.origin == Origin::recorded;
    const bool is_base = may_be_moved ? devices_->is_chassis(frame) : devices_->is_body(frame);
    for (const SensorStream* other : choice_.streams) {
      if (frame.empty() || !(other->child_frame == frame || are_twins(*other, stream) ||
                             (is_base && devices_->is_body(other->child_frame))))
        continue;
      if (stream.camera && other->camera && namespace_of(stream) != namespace_of(*other)) {
        return Flaw{Code::frames_ambiguous, "it names the same frame as " + printable(other->selection.topic) +
                                                ", though it seems to be another camera"};
      }
      return Flaw{
          Code::redundant,
          printable(other->selection.topic) + " already gives " + printable(other->child_frame) +
              (is_base && may_be_moved && !is_edge(stream)
                   ? "; if this is a sensor's odometry that was moved there, give it as that sensor's FRAME=INPUT"
                   : "")};
    }
    const std::string reference = frame_named(choice_.streams[0]->child_frame, tree_, rules_.tf_prefix);
    const std::string in_tree = frame_named(frame, tree_, rules_.tf_prefix);
    if (rules_.described_only && !tree_.between(reference, in_tree)) {
      if (tree_.is_below(in_tree, tree_.rigid_lineage(reference).back()))
        return Flaw{Code::behind_moving_joint, "a joint that can move lies between it and " + printable(reference)};
      return Flaw{Code::not_described, "the robot's tree has no mount for it to check"};
    }
    if (choice_.streams.size() == kMaxSensors) return Flaw{Code::rig_full, "a rig has no room for more"};
    return std::nullopt;
  }

  const RobotTree& tree_;
  const ChoiceRules& rules_;
  std::optional<Devices> devices_;
  std::vector<Candidate> candidates_;
  std::unordered_set<std::string> worlds_;  ///< The frames that the body's poses are in.
  std::unordered_set<std::string> on_robot_;
  RigChoice choice_;
};

/// A topic that gave no stream.
UnusedInput unused_topic(const BagTopic& topic, const RobotTree& tree, const ChoiceRules& rules) {
  const auto is_meant = [&](const std::string& name) { return is_meant_by(name, topic.name, topic.frame, tree); };
  if (is_plan(topic.name, topic.type)) return {topic.name, Code::not_a_sensor, "likely a plan or a goal", "", false};
  if (std::any_of(rules.ignored.begin(), rules.ignored.end(), is_meant))
    return {topic.name, Code::ignored, "ignored", topic.frame};
  if (!topic.part_of.empty())
    return {topic.name, Code::redundant, "it is part of " + printable(topic.part_of), "", false};
  const bool is_sensor = mentions(topic.type, {"sensor_msgs"}) || is_sensor_name(words_of(topic.type)) ||
                         (topic.is_supported && !mentions(topic.name, {"amcl", "filtered"}));
  if (topic.is_silent && is_sensor) return {topic.name, Code::silent, "it has no messages"};
  if (!topic.problem.empty()) return {topic.name, Code::no_odometry, "no message can be decoded: " + topic.problem};
  if (topic.is_supported) return {topic.name, Code::derived, "it has no messages", "", false};
  return {topic.name, Code::unsupported_type, printable(topic.type) + " is not supported", topic.frame,
          is_sensor || tree.has(topic.frame)};
}

}  // namespace

bool is_meant_by(const std::string& name, const std::string& topic, const std::string& frame, const RobotTree& tree) {
  if (bag::absolute(name) == bag::absolute(topic)) return true;
  // A frame may be named without its TF prefix.
  const auto is_named = [&](const std::string& one) { return one == name || one.substr(one.find('/') + 1) == name; };
  if (frame.empty()) return false;
  const std::string root = Devices(tree, "").root_of(frame, {{frame}});
  for (std::string one = frame; !is_named(one); one = tree.edge(one)->parent) {
    if (one == root) return false;
  }
  return true;
}

RigChoice choose_rig(std::vector<SensorStream>& streams, const std::vector<BagTopic>& topics, const RobotTree& tree,
                     const ChoiceRules& rules) {
  RigChoice choice = Chooser(streams, tree, rules).choose();
  std::unordered_set<std::string> with_stream;
  for (const SensorStream& stream : streams) with_stream.insert(stream.selection.topic);
  for (const BagTopic& topic : topics) {
    if (with_stream.count(topic.name) == 0) choice.unused.push_back(unused_topic(topic, tree, rules));
  }
  for (const SensorStream& stream : streams) {
    for (const std::string& frame : stream.other_frames) {
      const auto is_meant = [&](const std::string& name) {
        return is_meant_by(name, stream.selection.topic, frame, tree);
      };
      if (std::none_of(rules.ignored.begin(), rules.ignored.end(), is_meant))
        choice.unused.push_back({stream.selection.topic, Code::frames_ambiguous,
                                 "its messages in " + printable(frame) + ", which is not its commonest frame", frame});
    }
  }
  for (UnusedInput& unused : choice.unused) unused.frame = frame_named(unused.frame, tree, rules.tf_prefix);
  return choice;
}

}  // namespace fastcal::io
