#include "odometry/laser/chassis.hpp"

namespace fastcal::io {
namespace {

constexpr float kLongestChassisM = 2.0F;
constexpr double kNewViewShare = 0.15;  // Of the beams. The chassis may fill most of the view, and a passer-by less.
constexpr int kEnoughViews = 24;        // A few metres of driving.
constexpr int kFewestVotes = 6;

}  // namespace

bool ChassisSurvey::take(const LaserScan& scan) {
  std::vector<float> view(LaserModel::kDirections, NAN);
  for (std::size_t i = 0; i < scan.ranges.size(); ++i)
    view[LaserModel::direction_of(scan.angle_min + static_cast<double>(i) * scan.angle_increment)] = scan.ranges[i];
  double compared = 0.0;
  double changed = 0.0;
  for (std::size_t i = 0; i < last_view_.size(); ++i) {
    const float change = std::abs(view[i] - last_view_[i]);
    compared += std::isfinite(change) ? 1.0 : 0.0;
    changed += change > 3.0F * LaserModel::kSameRangeM ? 1.0 : 0.0;
  }
  if (changed < kNewViewShare * compared) return false;

  for (std::size_t i = 0; i < view.size(); ++i) {
    if (!std::isfinite(view[i])) continue;
    Vote& vote = votes_[i];
    if (vote.lead == 0) vote.range = view[i];
    const bool agrees = std::abs(view[i] - vote.range) < LaserModel::kSameRangeM;
    vote.lead += agrees ? 1 : -1;
    if (agrees) vote.range += (view[i] - vote.range) / static_cast<float>(vote.lead);
    // Old votes fade, since a load may be put on the robot or taken off.
    if (++vote.count == 2 * kEnoughViews) vote = {vote.range, vote.lead / 2, vote.count / 2};
  }
  last_view_ = std::move(view);
  views_ += compared > 0.0 && !is_ready() ? 1 : 0;
  return true;
}

bool ChassisSurvey::is_ready() const { return views_ >= kEnoughViews; }

std::vector<float> ChassisSurvey::ranges() const {
  std::vector<float> ranges;
  ranges.reserve(votes_.size());
  for (const Vote& vote : votes_) {
    const bool is_chassis = vote.count >= kFewestVotes && 2 * vote.lead > vote.count && vote.range < kLongestChassisM;
    ranges.push_back(is_chassis ? vote.range : NAN);
  }
  return ranges;
}

}  // namespace fastcal::io
