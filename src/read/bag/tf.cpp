#include "read/bag/tf.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <optional>

#include "model/input_checks.hpp"
#include "read/bag/bytes.hpp"

namespace fastcal::io::bag {
namespace {

/// An interval is a gap when it is this many times the edge's usual one, which a few dropped messages are not,
constexpr std::int64_t kGapIntervals = 5;
/// and longer than this, since stamps that come in bursts make the usual interval tiny.
constexpr std::int64_t kShortestGapNs = 100'000'000;

Pose as_recorded(const PoseValues& v) { return {{v[0], v[1], v[2]}, {v[6], v[3], v[4], v[5]}}; }

/// Ready to be composed, or nothing where tracking was lost.
std::optional<Pose> checked(const PoseValues& values) {
  try {
    return checked_pose(as_recorded(values), "a transform");
  } catch (const Error&) {
    return std::nullopt;
  }
}

bool has_frame(const Tracks& tree, const std::string& frame) {
  return std::any_of(tree.begin(), tree.end(),
                     [&](const auto& edge) { return edge.first.first == frame || edge.first.second == frame; });
}

/// Where each log starts, and the end of the last.
std::vector<std::size_t> log_bounds(const Spool<Sample>& samples) {
  std::vector<std::size_t> bounds{0};
  for (std::size_t i = 1; i < samples.size(); ++i) {
    if (samples[i - 1].stamp_ns - samples[i].stamp_ns > kLargestDisorderNs) bounds.push_back(i);
  }
  bounds.push_back(samples.size());
  return bounds;
}

/// One edge's pose at any time within one log.
class Timeline {
 public:
  explicit Timeline(const PoseValues& constant) : constant_(checked(constant)) {}

  Timeline(const Spool<Sample>& samples, std::size_t first, std::size_t last)
      : samples_(
            samples.sorted(first, last, [](const Sample& a, const Sample& b) { return a.stamp_ns < b.stamp_ns; })) {
    constexpr std::size_t kMostIntervals = 65536;  // Plenty for a median.
    std::vector<Stamp> intervals;
    for (std::size_t i = 1; i < samples_.size() && intervals.size() < kMostIntervals; ++i) {
      if (const Stamp interval = samples_[i].stamp_ns - samples_[i - 1].stamp_ns) intervals.push_back(interval);
    }
    if (intervals.empty()) return;
    const auto median = intervals.begin() + static_cast<std::ptrdiff_t>((intervals.size() - 1) / 2);
    std::nth_element(intervals.begin(), median, intervals.end());
    longest_interval_ns_ = std::max(kShortestGapNs, kGapIntervals * std::min(*median, INT64_MAX / kGapIntervals));
  }

  /// Nothing before the first sample, after the last, in a gap, or next to a sample that is no pose.
  std::optional<Pose> at(Stamp stamp_ns) {
    if (samples_.empty()) return constant_;
    next_ = samples_.partition_point(next_, [&](const Sample& sample) { return sample.stamp_ns < stamp_ns; });
    if (next_ == samples_.size()) return std::nullopt;
    const Sample after = samples_[next_];
    if (after.stamp_ns == stamp_ns) return checked(after.T_parent_child);
    if (next_ == 0) return std::nullopt;
    const Sample before = samples_[next_ - 1];
    const Stamp interval_ns = after.stamp_ns - before.stamp_ns;
    const std::optional<Pose> from = checked(before.T_parent_child);
    const std::optional<Pose> to = checked(after.T_parent_child);
    if (interval_ns > longest_interval_ns_ || !from || !to) return std::nullopt;
    const double share = static_cast<double>(stamp_ns - before.stamp_ns) / static_cast<double>(interval_ns);
    return Pose(from->translation + share * (to->translation - from->translation),
                from->rotation.slerp(share, to->rotation));
  }

 private:
  std::optional<Pose> constant_;
  Spool<Sample> samples_;
  std::size_t next_ = 0;  ///< As found last time.
  Stamp longest_interval_ns_ = 0;
};

/// An edge's timeline for each of the chain's logs. An edge that never changes holds at all times, on /tf too.
std::vector<Timeline> timelines(const Tracks::value_type& edge, std::size_t logs, std::vector<std::string>& warnings) {
  const auto& [frames, track] = edge;
  if (track.changes() == 0) {
    const PoseValues value = track.samples.empty() ? track.static_values.back() : track.samples.back().T_parent_child;
    if (!checked(value)) throw Error(fmt::format("the fixed transform {} is not a valid pose", to_text(frames)));
    if (std::any_of(track.static_values.begin(), track.static_values.end(),
                    [&](const auto& v) { return v != value; })) {
      warnings.push_back(fmt::format("the fixed transform {} has several values; the last was used", to_text(frames)));
    }
    return {Timeline(value)};
  }
  const std::vector<std::size_t> bounds = log_bounds(track.samples);
  if (bounds.size() - 1 != logs) {
    throw Error(
        fmt::format("time jumps back {} times on {} but {} times elsewhere in the chain, so its edges cannot be "
                    "matched. Choose frames with one moving edge between them",
                    bounds.size() - 2, to_text(frames), logs - 1));
  }
  std::vector<Timeline> result;
  result.reserve(logs);
  for (std::size_t log = 0; log < logs; ++log) {
    result.emplace_back(track.samples, bounds[log], bounds[log + 1]);
  }
  return result;
}

/// The link whose stamps the chain takes: the one that changes most often, and among still ones the most recorded.
std::size_t leading_link(const Chain& chain) {
  std::vector<std::pair<std::size_t, std::size_t>> activity;
  for (const Link& link : chain) activity.emplace_back(link.edge->second.changes(), link.edge->second.samples.size());
  return static_cast<std::size_t>(std::max_element(activity.begin(), activity.end()) - activity.begin());
}

Spool<Observation> compose(const Chain& chain, std::size_t leader, std::vector<std::string>& warnings) {
  const Spool<Sample>& samples = chain[leader].edge->second.samples;
  const std::vector<std::size_t> bounds = log_bounds(samples);
  std::vector<std::vector<Timeline>> edges(chain.size());
  for (std::size_t i = 0; i < chain.size(); ++i) {
    if (i != leader) edges[i] = timelines(*chain[i].edge, bounds.size() - 1, warnings);
  }
  const auto product = [&](const Sample& sample, std::size_t log) -> std::optional<Pose> {
    Pose T_first_last;
    for (std::size_t i = 0; i < chain.size(); ++i) {
      const std::optional<Pose> T_parent_child = i == leader
                                                     ? checked(sample.T_parent_child)
                                                     : edges[i][std::min(log, edges[i].size() - 1)].at(sample.stamp_ns);
      if (!T_parent_child) return std::nullopt;
      T_first_last = T_first_last * (chain[i].reversed ? T_parent_child->inverse() : *T_parent_child);
    }
    return T_first_last;
  };

  Spool<Observation> poses;
  std::size_t gaps = 0;
  bool lost = false;
  for (std::size_t i = 0, log = 0; i < samples.size(); ++i) {
    if (i == bounds[log + 1]) ++log;
    const std::optional<Pose> T_first_last = product(samples[i], log);
    if (T_first_last) {
      gaps += lost ? 1 : 0;
      poses.push_back({samples[i].stamp_ns, to_coordinates(*T_first_last), lost});
    }
    lost = !T_first_last && !poses.empty();
  }
  if (gaps > 0) warnings.push_back(fmt::format("gaps where an edge of the chain is missing or invalid: {}", gaps));
  return poses;
}

std::string list_links(const Chain& chain) {
  std::vector<std::string> names;
  for (const Link& link : chain) names.push_back(to_text(link.edge->first));
  return list_names(names);
}

}  // namespace

FramePair resolve_frames(const Tracks& tree, const FramePair& asked) {
  const auto split = [](std::string_view parent, std::string_view child) {
    return FramePair(without_leading_slashes(parent), without_leading_slashes(child));
  };
  const auto known = [&](const FramePair& pair) { return has_frame(tree, pair.first) && has_frame(tree, pair.second); };
  FramePair literal = split(asked.first, asked.second);
  if (tree.count(literal) != 0 || known(literal)) return literal;
  const std::string whole = asked.first + "." + asked.second;
  for (std::size_t dot = whole.find('.'); dot != std::string::npos; dot = whole.find('.', dot + 1)) {
    FramePair other = split(whole.substr(0, dot), whole.substr(dot + 1));
    if (known(other)) return other;
  }
  return literal;
}

Chain find_chain(const Tracks& tree, const FramePair& frames, const Tracks::value_type* without) {
  // Breadth first from the child, with edges taken both ways. Each frame is reached once, so a cycle does no harm.
  std::multimap<std::string_view, Link> arriving;
  for (const bool reversed : {false, true}) {
    for (const auto& edge : tree) {
      if (&edge == without || edge.second.dropped) continue;
      const Link link{&edge, reversed};
      arriving.emplace(link.to(), link);
    }
  }
  std::map<std::string_view, Link> toward_child{{frames.second, {}}};
  for (std::deque<std::string_view> queue{frames.second}; !queue.empty(); queue.pop_front()) {
    for (auto [entry, end] = arriving.equal_range(queue.front()); entry != end; ++entry) {
      const Link& link = entry->second;
      if (toward_child.emplace(link.from(), link).second) queue.emplace_back(link.from());
    }
  }
  Chain chain;
  if (toward_child.count(frames.first) == 0) return chain;
  for (std::string_view frame = frames.first; frame != frames.second; frame = chain.back().to()) {
    chain.push_back(toward_child.at(frame));
  }
  return chain;
}

Spool<Observation> chain_poses(const Tracks& tree, const FramePair& frames, std::vector<std::string>& warnings) {
  if (frames.first == frames.second) throw Error("the parent and the child are the same frame");
  const auto direct = tree.find(frames);
  if (direct != tree.end() && !direct->second.samples.empty()) return track_poses(direct->second);

  for (const std::string& frame : {frames.first, frames.second}) {
    if (has_frame(tree, frame)) continue;
    throw Error(fmt::format("there is no frame '{}'. The edges are: {}", printable(frame), list_edges(tree)));
  }
  const Chain chain = find_chain(tree, frames);
  if (chain.empty()) throw Error("no chain joins the two frames. The edges are: " + list_edges(tree));
  kChainEdges.check(chain.size());
  const std::size_t leader = leading_link(chain);
  if (chain[leader].edge->second.samples.empty()) {
    throw Error("the chain is static, and holds no motion. Start from a world frame. The edges are: " +
                list_edges(tree));
  }
  if (std::any_of(chain.begin(), chain.end(),
                  [&](const Link& link) { return !find_chain(tree, frames, link.edge).empty(); })) {
    warnings.push_back("the frames form a loop; the shortest chain was used: " + list_links(chain));
  }
  Spool<Observation> poses = compose(chain, leader, warnings);
  if (poses.empty()) throw Error("at no time is every edge of the chain known: " + list_links(chain));
  return poses;
}

std::string carrier_of(const Tracks& tree, const FramePair& frames) {
  if (tree.count(frames) != 0) return frames.second;
  const Chain chain = find_chain(tree, frames);
  const auto moving =
      std::find_if(chain.rbegin(), chain.rend(), [](const Link& link) { return link.edge->second.changes() > 0; });
  return moving == chain.rend() ? frames.second : moving->to();
}

Spool<Observation> track_poses(const Track& track) {
  Spool<Observation> poses;
  for (const Sample& sample : track.samples)
    poses.push_back({sample.stamp_ns, Coordinates(sample.T_parent_child.data())});
  return poses;
}

std::string list_edges(const Tracks& tree) {
  std::vector<std::string> moving;
  std::vector<std::string> others;
  for (const auto& [frames, track] : tree) (track.changes() > 0 ? moving : others).push_back(to_text(frames));
  moving.insert(moving.end(), others.begin(), others.end());
  return list_names(moving);
}

}  // namespace fastcal::io::bag
