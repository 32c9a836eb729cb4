#include "batch/history.hpp"

namespace fastcal {

void History::changed(double time) {
  change_ = {driver_.measurements().runs(), time};
  ++changes_;
  stretches_.clear();
}

void History::shifted(double time, const Parameters& before) {
  // What was followed after that time was only the shift, not yet understood.
  const std::pair end(driver_.measurements().runs(), time);
  const auto later =
      std::find_if(stretches_.rbegin(), stretches_.rend(), [&](const Stretch& each) { return each.end <= end; }).base();
  Stretch stretch =
      later == stretches_.end() ? Stretch{end, before, driver_.estimate().time_offset_sigma.value_or(0.0)} : *later;
  stretch.end = end;
  stretches_.erase(later, stretches_.end());
  stretches_.push_back(stretch);
}

Vector History::drift_of(const Stretch& stretch) const {
  const Parameters& last = driver_.parameters();
  Vector drift = last.with_transients_of(stretch.parameters, driver_.problem().layout).minus(last);
  if (driver_.publisher().assessment().scale_unchecked) drift[kScale] = 0.0;  // The last value is then no measure.
  return drift;
}

Vector drifted(const Course& course, const Layout& layout) {
  constexpr double kMinDrifts = 15.0;  // Less than this over a whole recording is noise in the online estimate.
  Vector moved = course.range.col(1) - course.range.col(0);
  for (const Block& block : layout) {
    auto own = moved.segment(block.start, block.size).array();
    own *= (own > std::min(block.min_jump, kMinDrifts * block.min_drift)).cast<double>();
  }
  return moved;
}

Course History::course() const {
  const Index runs = driver_.measurements().runs();
  Course course;
  if (change_) course.later_runs = runs - change_->first, course.first_time = change_->second;
  course.established = driver_.established();
  course.range.setZero(driver_.problem().layout.size(), 2);
  for (const Stretch& stretch : stretches_) {
    Vector drift = drift_of(stretch);
    if (std::abs(drift[kOffset]) < kClearSigmas * stretch.offset_sigma) drift[kOffset] = 0.0;  // It was only settling.
    course.range.col(0) = course.range.col(0).cwiseMin(drift);
    course.range.col(1) = course.range.col(1).cwiseMax(drift);
  }
  const Vector follow = drifted(course, driver_.problem().layout).cwiseSign();
  // Copies, since the course may be followed while the history grows. Most recordings have no drift to follow.
  std::vector<std::pair<Index, double>> ends;
  std::vector<double> drifts;
  for (std::size_t i = 0; i < stretches_.size() && !follow.isZero(); ++i) {
    const Vector drift = drift_of(stretches_[i]).cwiseProduct(follow);
    ends.push_back(stretches_[i].end);
    drifts.insert(drifts.end(), drift.begin(), drift.end());
  }
  drifts.resize(drifts.size() + static_cast<std::size_t>(follow.size()));  // None after the last shift.
  course.drift = [ends = std::move(ends), drifts = std::move(drifts), runs, size = follow.size()](
                     Index later_runs, double time) -> Vector {
    const auto stretch = std::lower_bound(ends.begin(), ends.end(), std::pair(runs - later_runs, time)) - ends.begin();
    return Vector::Map(drifts.data() + stretch * size, size);
  };
  return course;
}

}  // namespace fastcal
