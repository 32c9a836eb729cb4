#include "write/report/timeline.hpp"

#include <algorithm>
#include <cmath>

namespace fastcal::report {
namespace {

constexpr double kPauseSeconds = 60.0;  // Longer than a wait at a door or a junction.
constexpr double kCutWidth = 1.0;       // Keeps the samples on the two sides of a cut apart.

}  // namespace

bool Timeline::advance(double time) {
  const double step = cuts_.empty() ? 0.0 : time - time_;
  const bool runs_on = !cuts_.empty() && step >= 0.0 && step <= kPauseSeconds;
  time_ = time;
  if (runs_on) {
    x_ += step;
    return true;
  }
  if (!cuts_.empty()) x_ += kCutWidth;
  cuts_.push_back({x_, time, step});
  thin(capacity_);
  return false;
}

void Timeline::thin(std::size_t most) {
  const auto shorter = [](const Cut& a, const Cut& b) { return std::abs(a.skipped) < std::abs(b.skipped); };
  // The start stays, and so does the newest cut, from which new events are placed.
  while (cuts_.size() > std::max<std::size_t>(most, 2)) {
    cuts_.erase(std::min_element(cuts_.begin() + 1, cuts_.end() - 1, shorter));
  }
}

std::optional<double> Timeline::x_of(double time, double latest_x) const {
  for (auto cut = cuts_.rbegin(); cut != cuts_.rend(); ++cut) {
    if (cut->x <= latest_x && cut->time <= time) return std::min(cut->x + (time - cut->time), latest_x);
    latest_x = std::min(latest_x, cut->x - kCutWidth);
  }
  return std::nullopt;
}

}  // namespace fastcal::report
