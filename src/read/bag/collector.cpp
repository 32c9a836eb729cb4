#include "read/bag/collector.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "geometry/time.hpp"
#include "read/bag/tf.hpp"

namespace fastcal::io::bag {
namespace {

/// A robot's joints can outnumber the wanted edges a hundredfold. After this many poses (7 MB) the tree is long known.
constexpr std::size_t kPosesBetweenDrops = 100'000;

/// ROS 1 records a topic as it was typed, with or without the slash.
std::string absolute(std::string_view topic) { return "/" + std::string(without_leading_slashes(topic)); }

/// /robot/tf for /robot/tf_static.
std::string without_static(const std::string& topic) {
  constexpr std::string_view kSuffix = "_static";
  const std::size_t stem = topic.size() - std::min(topic.size(), kSuffix.size());
  return topic.substr(stem) == kSuffix ? topic.substr(0, stem) : topic;
}

bool names_frames(const BagSelection& selection) { return !selection.parent.empty() || !selection.child.empty(); }

std::string topic_of(const BagSelection& selection) {
  return selection.topic.empty() && names_frames(selection) ? "/tf" : absolute(selection.topic);
}

}  // namespace

std::string Collector::source_name(const BagSelection& selection) const {
  std::string topic = topic_of(selection);
  const auto twin = sources_.find(without_static(topic));
  if (sources_.count(topic) == 0 && twin != sources_.end() && twin->second.is_tf) return twin->first;
  return topic;
}

std::optional<Subscription> Collector::subscribe(const Channel& channel) {
  const std::string topic = absolute(channel.topic);
  const std::optional<MessageType> type = message_type(channel.type);
  if (type || topic_types_.count(topic) == 0) topic_types_[topic] = channel.type;
  kChannels.check(topic_types_.size());
  if (channel.encoding != "cdr" && channel.encoding != "ros1") foreign_encodings_[topic] = channel.encoding;
  if (!type) return std::nullopt;

  const bool is_tf = type == MessageType::kTfMessage;
  const std::string name = is_tf ? without_static(topic) : topic;
  const auto selects = [&](const BagSelection& selection) {
    return (is_tf ? without_static(topic_of(selection)) : topic_of(selection)) == name;
  };
  if (selections_ && std::none_of(selections_->begin(), selections_->end(), selects)) {
    if (name == topic) return std::nullopt;
    subscribers_.push_back({nullptr, *type, channel.encoding, true});
    return subscribers_.size() - 1;
  }
  Source& source = sources_[name];
  source.type_name = channel.type;
  source.is_tf = source.is_tf || is_tf;
  if (type == MessageType::kLaserScan) source.origin = BagStream::Origin::scans;
  if (type == MessageType::kPointCloud2) source.origin = BagStream::Origin::clouds;
  subscribers_.push_back({&source, *type, channel.encoding, name != topic});
  return subscribers_.size() - 1;
}

void Collector::receive(Subscription subscription, std::uint64_t log_time_ns, std::string_view message) {
  const Subscriber& subscriber = subscribers_.at(subscription);
  try {
    std::string expanded;
    message = uncompressed(subscriber.encoding, message, expanded);
    saw_compressed_messages_ = saw_compressed_messages_ || !expanded.empty();
    std::vector<Transform> transforms;
    if (subscriber.type == MessageType::kPointCloud2) {
      transforms.push_back(
          {0, {}, decode_cloud(subscriber.encoding, message, [](const Cloud&) { return false; }).frame});
    } else {
      transforms = subscriber.type == MessageType::kLaserScan ? std::vector{match_scan(subscriber, message)}
                                                              : decode(subscriber.type, subscriber.encoding, message);
    }
    if (subscriber.type == MessageType::kPath) drop_superseded(*subscriber.source, transforms);
    for (const Transform& transform : transforms) {
      if (subscriber.is_static) add_to_tree(transform);
      if (subscriber.source != nullptr)
        store(subscriber, transform, static_cast<Stamp>(std::min<std::uint64_t>(log_time_ns, kMaxStamp)));
    }
  } catch (const Damaged& damage) {
    if (subscriber.source != nullptr && subscriber.source->unreadable++ == 0)
      subscriber.source->first_problem = damage.what();
  }
}

Transform Collector::match_scan(const Subscriber& subscriber, std::string_view message) {
  const LaserScan scan = decode_scan(subscriber.encoding, message);
  const auto [stamp_ns, T_world_laser] = subscriber.source->lasers[std::string(scan.frame)].add(scan);
  Transform transform{scan.stamp_ns == 0 ? 0 : stamp_ns, {}, scan.frame};
  Eigen::Map<Coordinates>(transform.T_parent_child.data()) =
      T_world_laser ? to_coordinates(*T_world_laser) : Coordinates::Constant(NAN);
  return transform;
}

void Collector::add_to_tree(const Transform& transform) {
  const std::string child(transform.child);
  if (tree_.edge(child) == nullptr) kFramePairs.check(++frame_pairs_);
  const Pose T_parent_child = to_pose(Coordinates(transform.T_parent_child.data()));
  if (child.empty() || !T_parent_child.translation.allFinite() ||
      !(std::abs(T_parent_child.rotation.norm() - 1.0) < 0.1))
    return;
  tree_.set(child, {std::string(transform.parent), {T_parent_child.translation, T_parent_child.rotation.normalized()}});
}

/// Each message of a path repeats its earlier poses, perhaps corrected by a loop closure. The newest copy is kept.
void Collector::drop_superseded(Source& source, const std::vector<Transform>& path) {
  const auto track = path.empty() ? source.tracks.end() : source.tracks.find(FramePair(path[0].parent, path[0].child));
  if (track == source.tracks.end()) return;
  for (Spool<Sample>& samples = track->second.samples; !samples.empty() && samples.back().stamp_ns >= path[0].stamp_ns;
       --poses_)
    samples.pop_back();
}

void Collector::store(const Subscriber& subscriber, const Transform& transform, std::int64_t log_time_ns) {
  const auto [entry, is_new] = subscriber.source->tracks.try_emplace(FramePair(transform.parent, transform.child));
  if (is_new) kFramePairs.check(++frame_pairs_);
  Track& track = entry->second;
  if (track.dropped) return;
  subscriber.source->kind = transform.kind;
  if (!subscriber.is_static) {
    track.samples.push_back({transform.stamp_ns, log_time_ns, transform.T_parent_child});
  } else if (track.static_values.empty() || track.static_values.back() != transform.T_parent_child) {
    track.static_values.push_back(transform.T_parent_child);
  } else {
    return;
  }
  kPoses.check(++poses_);
  if (selections_ && poses_ % kPosesBetweenDrops == 0) drop_unneeded_edges();
}

void Collector::drop_unneeded_edges() {
  for (auto& [name, source] : sources_) {
    std::set<const Track*> needed;
    bool all_found = source.is_tf;
    for (const BagSelection& selection : *selections_) {
      if (source_name(selection) != name) continue;
      const Chain chain = find_chain(source.tracks, resolve_frames(source.tracks, {selection.parent, selection.child}));
      all_found = all_found && !chain.empty();
      for (const Link& link : chain) needed.insert(&link.edge->second);
    }
    if (!all_found) continue;
    for (auto& [frames, track] : source.tracks) {
      if (needed.count(&track) == 0) track = Track{{}, {}, true};
    }
  }
}

std::vector<BagStream> Collector::take_streams(std::vector<std::string>& warnings) {
  for (auto& [name, source] : sources_) {
    // As in tf2, a static frame has only the parent that it was given last.
    for (auto edge = source.tracks.begin(); edge != source.tracks.end();) {
      const RobotTree::Edge* newest = tree_.edge(edge->first.second);
      const bool replaced = !edge->second.static_values.empty() && edge->second.samples.empty() && newest != nullptr &&
                            newest->parent != edge->first.first &&
                            source.tracks.count({newest->parent, edge->first.second}) > 0;
      edge = replaced ? source.tracks.erase(edge) : std::next(edge);
    }
    bool unstamped = false;
    for (auto& [frames, track] : source.tracks) {
      if (track.changes() > 0 && track.fill_unset_stamps()) unstamped = true;
      track.restore_recording_order();
    }
    if (unstamped) {
      warnings.push_back(printable(name) + ": header.stamp is always zero, so the less exact log times were used");
    }
    if (source.unreadable > 0) {
      warnings.push_back(fmt::format("{}: messages left out because they could not be decoded: {} ({})",
                                     printable(name), source.unreadable, source.first_problem));
    }
  }
  std::vector<BagStream> streams;
  for (const BagSelection& selection : selections_ ? *selections_ : everything()) {
    streams.push_back(stream(selection, warnings));
  }
  if (streams.empty() && !foreign_encodings_.empty()) throw Error(foreign_topics());
  return streams;
}

std::vector<BagSelection> Collector::everything() const {
  std::vector<BagSelection> selections;
  for (const auto& [name, source] : sources_) {
    if (!source.is_tf && !source.tracks.empty()) selections.push_back({name, "", ""});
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

BagStream Collector::stream(const BagSelection& selection, std::vector<std::string>& warnings) const {
  const auto found = sources_.find(source_name(selection));
  if (found == sources_.end()) refuse_topic(topic_of(selection));
  const Source& source = found->second;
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
    for (const std::string& note : notes) warnings.push_back(prefix + note);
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
  if (source.tracks.size() > 1) {
    warnings.push_back(fmt::format("{}: holds several pairs of frames ({}); only the commonest, {}, was used", topic,
                                   list_edges(source.tracks), to_text(commonest->first)));
  }
  return {selection,
          source.type_name,
          commonest->first.first,
          commonest->first.second,
          source.origin == BagStream::Origin::clouds ? Spool<Observation>() : track_poses(commonest->second),
          source.kind,
          source.origin};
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
