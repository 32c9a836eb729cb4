#include "streams/unit_watch.hpp"

#include <utility>

namespace fastcal {
namespace {

constexpr double kMaxSpeed = 70.0;           // 250 km/h.
constexpr double kMaxCornering = 10.0;       // One g...
constexpr double kMinCorneringSpeed = 10.0;  // ...which a hand or a small drone can pull, but not at this speed.
constexpr double kMinChords = 4.0;           // Fewer may be a fault of the odometry...
constexpr double kMinChordShare = 0.05;      // ...and so may a smaller share.

}  // namespace

void UnitWatch::add_chord(const Sample& sample) {
  const Sample from = std::exchange(last_, sample);
  if (sample.piece != from.piece) return;
  const Coordinates rate = (sample.pose - from.pose) / to_seconds(sample.stamp_ns - from.stamp_ns);
  const double speed = rate.head<3>().norm();
  const double cornering = speed * 2.0 * rate.tail<4>().norm();
  chords_ += 1.0;
  if (speed > kMaxSpeed || (speed > kMinCorneringSpeed && cornering > kMaxCornering))
    by_decade_[std::clamp<Eigen::Index>(std::lround(std::log10(speed)), 2, by_decade_.size() - 1)] += 1.0;
}

double UnitWatch::metre() const {
  if (by_decade_.sum() < std::max(kMinChords, kMinChordShare * chords_)) return 1.0;
  Eigen::Index decade = 0;
  by_decade_.maxCoeff(&decade);
  return std::pow(10.0, decade);
}

void UnitWatch::visit(Archive& archive) {
  last_.visit(archive);
  archive(chords_, by_decade_);
}

}  // namespace fastcal
