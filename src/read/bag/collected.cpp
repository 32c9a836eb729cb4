// What a Collector makes of its tracks once the last message has come.

#include <fmt/core.h>

#include <algorithm>

#include "model/limits.hpp"
#include "read/bag/collector.hpp"
#include "read/bag/imu_halves.hpp"
#include "read/bag/raw_frames.hpp"
#include "read/bag/tf.hpp"
#include "read/twist.hpp"

namespace fastcal::io::bag {

void Collector::settle(const std::string& name, Source& source, Findings& findings) const {
  // As in tf2, a static frame has only the parent that it was given last.
  for (auto edge = source.tracks.begin(); edge != source.tracks.end();) {
    const RobotTree::Edge* newest = tree_.static_tree().edge(edge->first.second);
    const bool replaced = !edge->second.static_values.empty() && edge->second.samples.empty() && newest != nullptr &&
                          newest->parent != edge->first.first &&
                          source.tracks.count({newest->parent, edge->first.second}) > 0;
    edge = replaced ? source.tracks.erase(edge) : std::next(edge);
  }
  bool unstamped = false;
  for (auto& [frames, track] : source.tracks) {
    if ((source.origin != BagStream::Origin::recorded || track.changes() > 0) && track.fill_unset_stamps())
      unstamped = true;
    track.restore_recording_order();
  }
  if (unstamped) {
    findings.push_back({Code::stamps_repaired, "",
                        printable(name) + ": header.stamp is always zero, so the less exact log times were used"});
  }
  if (source.unreadable > 0) {
    findings.push_back({Code::samples_left_out, "",
                        fmt::format("{}: messages left out because they could not be decoded: {} ({})", printable(name),
                                    source.unreadable, source.first_problem)});
  }
}

/// A gyro takes the accelerometer whose topic starts most like its own, unless that is as near to another gyro.
void Collector::join_imu_halves(Findings& findings) {
  std::array<std::vector<std::string>, 3> topics;
  for (const auto& [name, source] : sources_) {
    if (source.kind == SensorKind::imu && source.tracks.size() == 1)
      topics[static_cast<std::size_t>(half_of(source.tracks.begin()->second))].push_back(name);
  }
  const auto nearest = [&](const std::string& topic, ImuHalf half) {
    std::pair<std::ptrdiff_t, std::string> best{-1, ""};
    for (const std::string& other : topics[static_cast<std::size_t>(half)]) {
      const auto shared = std::mismatch(topic.begin(), topic.end(), other.begin(), other.end()).first - topic.begin();
      if (shared >= best.first) best = {shared, shared > best.first ? other : ""};
    }
    return best.second;
  };
  for (const std::string& gyro : topics[static_cast<std::size_t>(ImuHalf::gyro)]) {
    const std::string accelerometer = nearest(gyro, ImuHalf::accelerometer);
    if (accelerometer.empty() || nearest(accelerometer, ImuHalf::gyro) != gyro) continue;
    auto& [frames, track] = *sources_.at(gyro).tracks.begin();
    const auto& [its_frames, forces] = *sources_.at(accelerometer).tracks.begin();
    // Frames that the tree turns against each other are not the halves of one chip.
    const Pose T_gyro_accelerometer = tree_.static_tree().between(frames.second, its_frames.second).value_or(Pose());
    Spool<Sample> joined = with_forces(track, forces);
    if (2 * joined.size() < track.samples.size() ||
        log_rotation(T_gyro_accelerometer.rotation).norm() > kGuessSigmaRad ||
        T_gyro_accelerometer.translation.norm() > kGuessSigmaM)
      continue;
    track.samples = std::move(joined);
    sources_.at(accelerometer).joined_to = gyro;
    findings.push_back({Code::topics_joined, "",
                        printable(gyro) + " and " + printable(accelerometer) +
                            " were joined as the gyro and the accelerometer of one IMU"});
  }
}

bool Collector::is_lidars_frame(const std::string& frame) const {
  return std::any_of(topic_types_.begin(), topic_types_.end(), [&](const auto& topic) {
    const std::optional<MessageType> type = message_type(topic.second);
    if (!type || raw_type(*type) != RawHeader::Type::cloud) return false;
    const auto source = sources_.find(topic.first);
    const auto other = other_frames_.find(topic.first);
    return source != sources_.end() ? source->second.tracks.count({"", frame}) > 0
                                    : other != other_frames_.end() && other->second == frame;
  });
}

void Collector::finish(BagContents& contents) {
  for (auto& [name, source] : sources_) settle(name, source, contents.findings);
  join_imu_halves(contents.findings);
  std::vector<std::string> sensor_frames;
  for (const BagSelection& selection : selections_ ? *selections_ : everything()) {
    contents.streams.push_back(stream(selection, contents.findings));
    if (!names_frames(selection)) sensor_frames.push_back(contents.streams.back().child_frame);
  }
  if (contents.streams.empty() && !foreign_encodings_.empty()) throw Error(foreign_topics());
  contents.topics = sensor_topics();

  contents.tree = tree_.whole_tree(sensor_frames);
  // Of several in namespaces, none is known to be this robot's.
  const auto description = descriptions_.size() == 1 ? descriptions_.begin() : descriptions_.find("/robot_description");
  if (description != descriptions_.end()) std::tie(contents.description_topic, contents.description) = *description;
}

std::vector<BagTopic> Collector::sensor_topics() const {
  std::vector<BagTopic> topics;
  for (const auto& [name, type] : topic_types_) {
    const std::optional<MessageType> known = message_type(type);
    if (known ? known == MessageType::kTfMessage : !may_be_sensor_type(type)) continue;
    BagTopic& topic = topics.emplace_back(BagTopic{name, type, known.has_value(), !selections_});
    if (const auto other = other_frames_.find(name); other != other_frames_.end()) {
      topic.is_silent = false;
      topic.frame = other->second;
    } else if (const auto source = sources_.find(name); source != sources_.end()) {
      topic.part_of = source->second.joined_to;
      topic.is_silent = source->second.tracks.empty() && source->second.unreadable == 0;
      if (source->second.tracks.empty()) topic.problem = source->second.first_problem;
    }
  }
  return topics;
}

std::vector<BagSelection> Collector::everything() const {
  std::vector<BagSelection> selections;
  for (const auto& [name, source] : sources_) {
    if (!source.is_tf && !source.tracks.empty() && source.joined_to.empty()) selections.push_back({name, "", ""});
  }
  for (const auto& [name, source] : sources_) {
    if (!source.is_tf) continue;
    for (const auto& [frames, track] : source.tracks) {
      if (track.changes() > 0 && frames.first != frames.second)
        selections.push_back({name, frames.first, frames.second});
    }
  }
  return selections;
}

BagStream Collector::stream(const BagSelection& selection, Findings& findings) const {
  const auto found = sources_.find(source_name(selection));
  if (found == sources_.end()) refuse_topic(topic_of(selection));
  const Source& source = found->second.joined_to.empty() ? found->second : sources_.at(found->second.joined_to);
  const std::string topic = printable(found->first);
  if (source.tracks.empty()) {
    throw Error(source.unreadable > 0 ? fmt::format("no message on {} can be decoded: {}", topic, source.first_problem)
                                      : fmt::format("{} has no messages", topic));
  }

  if (names_frames(selection)) {
    const FramePair frames = resolve_frames(source.tracks, {selection.parent, selection.child});
    const std::string prefix = fmt::format("{}:{}: ", topic, to_text(frames));
    std::vector<std::string> notes;
    BagStream result{selection, source.type_name, frames.first, frames.second, {}};
    try {
      result.samples = chain_poses(source.tracks, frames, notes);
      result.carrier_frame = carrier_of(source.tracks, frames);
    } catch (const Error& error) {
      throw Error(prefix + error.what());
    }
    for (const std::string& note : notes) findings.push_back({Code::frames_ambiguous, "", prefix + note});
    return result;
  }
  if (source.is_tf) {
    throw Error(
        fmt::format("name two frames, as in {}:PARENT.CHILD. The edges are: {}", topic, list_edges(source.tracks)));
  }

  // Poses between different frames are different trajectories, and must not be mixed.
  const auto commonest = std::max_element(source.tracks.begin(), source.tracks.end(), [](const auto& a, const auto& b) {
    return a.second.samples.size() < b.second.samples.size();
  });
  std::vector<std::string> other_frames;
  for (const auto& [frames, track] : source.tracks) {
    if (frames.second != commonest->first.second) other_frames.push_back(frames.second);
  }
  if (source.tracks.size() > 1) {
    findings.push_back({Code::frames_ambiguous, "",
                        fmt::format("{}: holds several pairs of frames ({}); only the commonest, {}, was used", topic,
                                    list_edges(source.tracks), to_text(commonest->first))});
  }
  const Spool<Sample>& samples = commonest->second.samples;
  BagStream result{selection,
                   source.type_name,
                   commonest->first.first,
                   commonest->first.second,
                   source.origin == BagStream::Origin::recorded ? track_poses(commonest->second) : Spool<Observation>(),
                   source.kind,
                   source.origin,
                   "",
                   samples.size(),
                   std::move(other_frames),
                   samples.empty() ? 0 : samples.front().stamp_ns,
                   samples.empty() ? 0 : samples.back().stamp_ns};
  if (is_twist(message_type(source.type_name))) {
    TwistIntegrator integrate;
    for (Observation sample : std::exchange(result.samples, {})) integrate(sample), result.samples.push_back(sample);
    if (!integrate.doubt().empty()) findings.push_back({Code::unit_suspect, "", topic + ": " + integrate.doubt()});
  }
  if (source.kind == SensorKind::imu && half_of(commonest->second) == ImuHalf::accelerometer) result.lacks_rates = true;
  // The IMU lies elsewhere in the device, so the lidar's joint is not the IMU's to correct.
  if (is_inertial(source.kind) && !result.child_frame.empty() && is_lidars_frame(result.child_frame)) {
    findings.push_back(
        {Code::same_frame, "",
         fmt::format("{}: it has the frame of a lidar, {}, but lies elsewhere in it, so it goes by its topic", topic,
                     excerpt(std::exchange(result.child_frame, {})))});
  }
  return result;
}

std::string Collector::foreign_topics() const {
  std::vector<std::string> names;
  names.reserve(foreign_encodings_.size());
  for (const auto& [topic, encoding] : foreign_encodings_)
    names.push_back(printable(fmt::format("{} ({})", topic, encoding)));
  return names.empty() ? "" : "only the encodings cdr and ros1 are supported, which leaves out " + list_names(names);
}

void Collector::refuse_topic(const std::string& topic) const {
  std::vector<std::string> candidates;
  for (const auto& [name, type] : topic_types_) {
    if (message_type(type)) candidates.push_back(printable(fmt::format("{} ({})", name, type)));
  }
  const auto other = topic_types_.find(topic);
  std::string problem = other == topic_types_.end()
                            ? fmt::format("there is no topic {}", topic)
                            : fmt::format("{} has type '{}', which is not a stamped pose", topic, other->second);
  if (const auto foreign = foreign_encodings_.find(topic); foreign != foreign_encodings_.end())
    problem = fmt::format("{} has type '{}' in the encoding '{}', which is not supported; cdr and ros1 are", topic,
                          other->second, foreign->second);
  throw Error(fmt::format("{}. Usable topics: {}", printable(problem), list_names(candidates)));
}

}  // namespace fastcal::io::bag
