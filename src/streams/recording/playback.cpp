#include "streams/recording/playback.hpp"

#include "streams/lag_search.hpp"

namespace fastcal {
namespace {

/// A smaller step back is a step of the clock, which the live search follows while both inputs run on.
bool starts_another_log(Stamp previous_ns, Stamp stamp_ns) {
  return stamp_ns < previous_ns && to_seconds(previous_ns - stamp_ns) > LagSearch::kWidest;
}

/// How many samples each log has.
std::vector<std::size_t> log_lengths(const std::vector<Observation>& observations) {
  std::vector<std::size_t> lengths{0};
  for (std::size_t i = 0; i < observations.size(); ++i) {
    if (i > 0 && starts_another_log(observations[i - 1].stamp_ns, observations[i].stamp_ns)) lengths.push_back(0);
    ++lengths.back();
  }
  return lengths;
}

/// The logs that run side by side: the first of each, if all inputs have as many, and otherwise the longest of each.
std::vector<Index> matching_logs(const std::vector<Prefix>& prefixes) {
  const std::size_t count = log_lengths(prefixes[0].observations()).size();
  std::vector<Index> longest;
  bool as_many = true;
  for (const Prefix& prefix : prefixes) {
    const std::vector<std::size_t> lengths = log_lengths(prefix.observations());
    longest.push_back(std::max_element(lengths.begin(), lengths.end()) - lengths.begin());
    as_many = as_many && lengths.size() == count;
  }
  return as_many ? std::vector<Index>(prefixes.size()) : longest;
}

}  // namespace

Playback::Playback(Prefix& prefix, const Reading& reading, Index first_log)
    : input_(&prefix.input()),
      in_memory_(std::move(prefix.edit())),
      convert_(input_->converter(reading)),
      log_(first_log) {
  advance();
}

void Playback::advance() {
  const Stamp previous_ns = next_.stamp_ns;
  if (taken_ < in_memory_.size()) {
    next_ = in_memory_[taken_];
  } else if (!read_checked(*input_, next_)) {
    ended_ = true;
    return;
  }
  convert_(next_);
  if (taken_++ > 0 && starts_another_log(previous_ns, next_.stamp_ns)) ++log_;
}

std::vector<Playback> play(std::vector<Prefix>& prefixes, const std::vector<Reading>& readings) {
  const std::vector<Index> matching = matching_logs(prefixes);
  std::vector<Playback> playbacks;
  playbacks.reserve(prefixes.size());
  for (std::size_t i = 0; i < prefixes.size(); ++i) playbacks.emplace_back(prefixes[i], readings[i], -matching[i]);
  return playbacks;
}

}  // namespace fastcal
