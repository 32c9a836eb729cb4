#include "job/progress.hpp"

#include <algorithm>

#include "geometry/time.hpp"

namespace fastcal::job {

class Progress::WatchedSource final : public ObservationSource {
 public:
  WatchedSource(std::shared_ptr<ObservationSource> source, Progress& progress, bool is_reference)
      : source_(std::move(source)), progress_(progress), is_reference_(is_reference) {}

  bool next(Observation& pose) override {
    constexpr std::size_t kPosesPerReport = 4096;
    if (!source_->next(pose)) return false;
    if (is_reference_) {
      progress_.newest_read_ns_ = pose.stamp_ns;
      if (count_ == 0) progress_.first_time_ = to_seconds(pose.stamp_ns);
    }
    if (++count_ % kPosesPerReport == 0) progress_.report();
    return true;
  }

 private:
  std::shared_ptr<ObservationSource> source_;
  Progress& progress_;
  bool is_reference_;
  std::size_t count_ = 0;
};

void Progress::watch(io::OpenInputs& opened) {
  if (!listener_) return;
  reports_ = opened.reports;
  for (Input& input : opened.inputs) {
    input.observations =
        std::make_unique<WatchedSource>(std::move(input.observations), *this, &input == opened.inputs.data());
  }
}

void Progress::reading_bag(const char* stage, double fraction) {
  if (!tell(stage, fraction)) throw Stopped{};
}

bool Progress::report() {
  if (!listener_) return true;
  if (!time_reached_) {
    double sum = 0.0;
    for (const auto& input : reports_) sum += input->fraction_read;
    return tell("reading", sum / static_cast<double>(reports_.size()));
  }
  // Reading may be far ahead of the estimator, so take the share of what was read that it has used.
  const double span_read = to_seconds(newest_read_ns_) - first_time_;
  const double share_used = span_read > 0.0 ? std::clamp((*time_reached_ - first_time_) / span_read, 0.0, 1.0) : 0.0;
  return tell("calibrating", reports_.front()->fraction_read * share_used);
}

bool Progress::tell(const char* stage, double fraction) {
  stopped_ = stopped_ || (listener_ && !listener_(stage, fraction));
  return !stopped_;
}

}  // namespace fastcal::job
