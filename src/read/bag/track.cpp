#include "read/bag/track.hpp"

#include <algorithm>
#include <utility>

#include "io/escape.hpp"

namespace fastcal::io::bag {
namespace {

/// Whether the log's own clock went over the same time twice, as when a simulation restarts or two logs are joined.
bool log_time_repeats(const Spool<Sample>& samples) {
  constexpr std::size_t kShortestLog = 16;  // Shuffled samples rise this often in a row once in 16! times.
  std::vector<std::pair<std::int64_t, std::int64_t>> spans;
  std::size_t first = 0;
  for (std::size_t i = 1; i <= samples.size(); ++i) {
    if (i < samples.size() && samples[i].log_time_ns >= samples[i - 1].log_time_ns) continue;
    if (i - first >= kShortestLog) spans.emplace_back(samples[first].log_time_ns, samples[i - 1].log_time_ns);
    first = i;
  }
  std::sort(spans.begin(), spans.end());
  return std::adjacent_find(spans.begin(), spans.end(), [](const auto& earlier, const auto& later) {
           return earlier.second - later.first > kLargestDisorderNs;
         }) != spans.end();
}

}  // namespace

std::size_t Track::changes() const {
  std::size_t count = 0;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    if (samples[i].T_parent_child != samples[i - 1].T_parent_child) ++count;
  }
  return count;
}

void Track::restore_recording_order() {
  const auto by_stamp = [](const Sample& a, const Sample& b) { return a.stamp_ns < b.stamp_ns; };
  if (samples.is_sorted(0, samples.size(), by_stamp) || log_time_repeats(samples)) return;
  samples =
      samples.sorted(0, samples.size(), [](const Sample& a, const Sample& b) { return a.log_time_ns < b.log_time_ns; });
}

bool Track::fill_unset_stamps() {
  const auto unset = [](const Sample& sample) { return sample.stamp_ns == 0; };
  if (samples.size() < 2 || !std::all_of(samples.begin(), samples.end(), unset)) return false;
  for (const Sample& sample : std::exchange(samples, {}))
    samples.push_back({sample.log_time_ns, sample.log_time_ns, sample.T_parent_child});
  return true;
}

std::string to_text(const FramePair& frames) {
  return printable(frames.first.empty() ? frames.second : frames.first + "." + frames.second);
}

}  // namespace fastcal::io::bag
