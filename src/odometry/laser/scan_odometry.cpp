#include "odometry/laser/scan_odometry.hpp"

#include <algorithm>
#include <utility>

#include "geometry/time.hpp"
#include "model/limits.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kMostWaiting = 600;       // A minute of standing still, in a few megabytes.
constexpr double kTellingTurn = 1.0 * kDegree;  // In one scan. Less skews it by less than the noise.
constexpr std::size_t kScansInRun = 8;          // About as many as share a key, and so an error.
constexpr std::size_t kFewestRuns = 6;

/// By how many standard errors `a` exceeds `b` on average.
double lead_of(const std::vector<double>& a, const std::vector<double>& b) {
  const auto count = static_cast<double>(a.size());
  double sum = 0.0;
  double squares = 0.0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    sum += a[i] - b[i];
    squares += (a[i] - b[i]) * (a[i] - b[i]);
  }
  return sum * std::sqrt((count - 1.0) / (count * squares - sum * sum));
}

}  // namespace

void ScanOdometry::take(const RawHeader& header, const RawFrame& frame) {
  const auto& scan = std::get<LaserScan>(frame);
  if (scans_ == 0.0) track_.first_ns = header.stamp_ns;
  track_.last_ns = header.stamp_ns;
  scans_ += 1.0;
  returns_ += static_cast<double>(
      std::count_if(scan.ranges.begin(), scan.ranges.end(), [](float range) { return std::isfinite(range); }));
  if (survey_.take(scan)) model_.chassis = survey_.ranges();
  waiting_.push_back(scan);
  for (; waiting_.size() > (survey_.is_ready() ? 0 : kMostWaiting); waiting_.pop_front()) follow(waiting_.front());
}

void ScanOdometry::follow(const LaserScan& scan) {
  constexpr double kPeriodGain = 0.05;
  const double seconds = to_seconds(scan.stamp_ns - std::exchange(last_ns_, scan.stamp_ns).value_or(scan.stamp_ns));
  if (seconds > 0.0 && seconds < 1.0) period_s_ += (period_s_ > 0.0 ? kPeriodGain : 1.0) * (seconds - period_s_);
  if (hypotheses_.empty()) {
    for (const double sign : {1.0, -1.0, 0.0}) {
      if (sign > 0.0 || sweep_seconds(scan) != 0.0) hypotheses_.push_back({sign});
    }
  }
  track_.lead_ns = to_stamp(0.5 * sweep_seconds(scan));
  const bool tells = hypotheses_.size() > 1 && std::abs(hypotheses_[0].tracker.turn()) > kTellingTurn;
  for (Hypothesis& one : hypotheses_) {
    model_.sweep_sign = one.sweep_sign;
    const CloudPoints points = timed_points(scan, model_);
    if (track_.breadth == 0.0) track_.breadth = breadth_of(points);
    const double fit =
        one.tracker.take(points, std::abs(scan.angle_increment), scan.stamp_ns + track_.lead_ns, period_s_);
    if (tells && turning_scans_ % kScansInRun == 0) one.fits.push_back(0.0);
    if (tells) one.fits.back() += fit;
  }
  if (survey_.is_ready()) turned_ += std::abs(hypotheses_[0].tracker.turn());
  if (tells && ++turning_scans_ % kScansInRun == 0) drop_worse(kClearSigmas);
}

void ScanOdometry::drop_worse(double sigmas) {
  if (turning_scans_ < kFewestRuns * kScansInRun) return;
  for (std::size_t i = hypotheses_.size(); i-- > 0;) {
    const auto beats = [&](const Hypothesis& other) { return lead_of(other.fits, hypotheses_[i].fits) > sigmas; };
    if (std::any_of(hypotheses_.begin(), hypotheses_.end(), beats))
      hypotheses_.erase(hypotheses_.begin() + static_cast<std::ptrdiff_t>(i));
  }
}

std::vector<Observation> ScanOdometry::take_poses() {
  for (; !waiting_.empty(); waiting_.pop_front()) follow(waiting_.front());
  if (hypotheses_.size() > 1 && turned_ > 2.0 * kPi) {  // If a whole turn has not told, it hardly matters.
    drop_worse(0.5 * kClearSigmas);
    hypotheses_.erase(hypotheses_.begin() + 1, hypotheses_.end());
  }
  Spool<Observation> poses;
  for (Hypothesis& one : hypotheses_) poses = one.tracker.take_poses();
  if (hypotheses_.size() > 1 || !survey_.is_ready()) return {};
  return {poses.begin(), poses.end()};
}

SensorTrack ScanOdometry::finish() {
  for (; !waiting_.empty(); waiting_.pop_front()) follow(waiting_.front());
  if (hypotheses_.empty()) return std::move(track_);
  drop_worse(0.5 * kClearSigmas);  // No more evidence will come.
  const Hypothesis& best = hypotheses_.front();
  model_.sweep_sign = best.sweep_sign;
  track_.laser = std::move(model_);
  track_.returns_per_scan = returns_ / scans_;
  track_.poses = best.tracker.poses();
  track_.is_still = track_.breadth > 0.0 && best.tracker.is_still();
  return std::move(track_);
}

}  // namespace fastcal::io
