#include "overlap/steadiness.hpp"

#include <algorithm>

#include "estimation/covariance.hpp"
#include "geometry/quantile.hpp"

namespace fastcal::io {
namespace {

constexpr double kKnockSlackM = 0.5;
constexpr double kOnSurfaceM = 0.04;     // And as much again at the typical range.
constexpr double kClearlyMissing = 0.3;  // Of a sweep's points, beyond what good sweeps miss.
constexpr double kMostStrays = 0.15;     // Of the sweeps. Something may pass in front of a sensor.
constexpr double kSlightSweep = 0.2;     // Of the mean sweep's leverage. It sees little but the floor.

struct Misses {
  double share = 0.0;  ///< Of the points that are near a surface, but not on it.
  double leverage = 0.0;
};

/// Each point counts by its leverage, so that a few on walls weigh as much as many on the floor.
Misses misses_of(std::vector<Scene>& scenes, const LaidSweeps& laid, const Factor& factor) {
  Misses misses;
  const Matrix6 covariance = sandwich(factor.projection, factor.covariance).topLeftCorner<6, 6>();
  for (const Touch& touch : touches_of(scenes, laid, alignment_of(factor), kKnockSlackM)) {
    const Vector6 gradient = touch.gradient().head<6>();
    const double leverage = touch.contact.information * gradient.dot(covariance * gradient);
    misses.leverage += leverage;
    if (std::abs(touch.contact.distance) > kOnSurfaceM * (1.0 + touch.arm.norm() / kTypicalRangeM))
      misses.share += leverage;
  }
  if (misses.leverage > 0.0) misses.share /= misses.leverage;
  return misses;
}

}  // namespace

bool is_steady(std::vector<Scene>& scenes, const LaidSweeps& laid, const Factor& of_all) {
  std::vector<Misses> all;
  double mean = 0.0;
  for (const Sweep& sweep : laid.sweeps)
    mean += all.emplace_back(misses_of(scenes, {{sweep}, laid.are_scans, laid.typical_depth}, of_all)).leverage /
            static_cast<double>(laid.sweeps.size());
  std::vector<double> shares;
  for (const Misses& misses : all) {
    if (misses.leverage > kSlightSweep * mean) shares.push_back(misses.share);
  }
  return quantile(shares, 1.0 - kMostStrays) < quantile(shares, kMostStrays) + kClearlyMissing;
}

std::optional<Factor> changed_at_the_end(std::vector<Scene>& scenes, const LaidSweeps& laid, const Factor& of_all,
                                         const Options& options) {
  std::vector<Sweep> newest;
  std::copy_if(laid.sweeps.begin(), laid.sweeps.end(), std::back_inserter(newest),
               [&](const Sweep& sweep) { return sweep.group + 1 == scenes.size(); });
  const LaidSweeps last{newest, laid.are_scans, laid.typical_depth};
  std::optional<Factor> at_end =
      scenes.size() > 1 ? lay(scenes, last, alignment_of(of_all), kKnockSlackM) : std::nullopt;
  if (!at_end) return std::nullopt;
  const Vector6 change = clear_halves(
      of_all.projection.topLeftCorner<6, 6>() * difference(at_end->measured.T_from_to, of_all.measured.T_from_to),
      (at_end->covariance + of_all.covariance).topLeftCorner<6, 6>());
  const bool is_large =
      change.head<3>().norm() > options.min_change_m || change.tail<3>().norm() > options.min_change_rad;
  return is_large && misses_of(scenes, last, *at_end).share < misses_of(scenes, last, of_all).share ? at_end
                                                                                                    : std::nullopt;
}

}  // namespace fastcal::io
