#include "streams/recording/prefix.hpp"

#include "fastcal/error.hpp"
#include "model/input_checks.hpp"
#include "model/text.hpp"
#include "streams/recording/log.hpp"

namespace fastcal {
namespace {

// Seven minutes at 20 Hz. Faster streams get more, so that they still cover a couple of minutes.
constexpr std::size_t kPrefixSamples = 8192;
constexpr std::size_t kMaxPrefixSamples = 32768;
constexpr double kPrefixSeconds = 120.0;
constexpr std::size_t kLongerPrefixSamples = 131072;

bool is_enough(const std::vector<Observation>& observations, bool longer) {
  const std::size_t size = observations.size();
  if (longer) return size >= kLongerPrefixSamples;
  return size >= kMaxPrefixSamples || (size >= kPrefixSamples && to_seconds(observations.back().stamp_ns -
                                                                            observations[0].stamp_ns) > kPrefixSeconds);
}

}  // namespace

bool read_checked(Input& input, Observation& observation) {
  if (!input.observations->next(observation)) return false;
  try {
    if (!input.checked) check_sample(input.kind, observation);
  } catch (const Error& error) {
    throw Error(input.name + ", at " + rounded(to_seconds(observation.stamp_ns), 15) + " s: " + error.what());
  }
  if (!input.states_sigma) observation.values[3] = 0.0;
  return true;
}

bool Prefix::read(bool longer, const std::function<bool()>& go_on) {
  observations_.reserve(kPrefixSamples);
  for (Observation observation; !is_whole_ && !is_enough(observations_, longer);) {
    is_whole_ = !read_checked(*input_, observation);
    if (is_whole_) break;
    edit().push_back(observation);
    if (observations_.size() % kSamplesBetweenLooks == 0 && !go_on()) return false;
  }
  return true;
}

const Track& Prefix::track(const Reading& reading) {
  auto& [read_as, logs] = tracks_[{reading.convention, reading.inverted}];
  if (logs.empty() || !read_as.has_convention_of(reading))
    logs = clean(observations_, input_->kind, input_->converter(reading), unit_m_.value_or(1.0));
  read_as = reading;
  return longest(logs);
}

}  // namespace fastcal
