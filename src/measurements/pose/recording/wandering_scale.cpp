#include "measurements/pose/recording/wandering_scale.hpp"

#include <utility>

#include "estimation/agreement.hpp"
#include "geometry/quantile.hpp"
#include "measurements/common/noise.hpp"

namespace fastcal {
namespace {

constexpr double kLeverSigmaM = 0.2;   // How far off the online estimate may be when the scale wanders.
constexpr std::size_t kFarLag = 8;     // In chords: about the length of a turn.
constexpr double kChanceGrowth = 1.5;  // Of the variogram of white noise, in a minute of chords.

/// One measurement of the log scale, from the distances that the two sensors went between two keyframes.
struct Chord {
  std::size_t end;  ///< Its last keyframe.
  double log_ratio;
  double lever_variance;  ///< What an error in the lever arm adds to it.
};

std::vector<Chord> chords_of(const std::vector<Keyframe>& keyframes, const Parameters& parameters, double metre) {
  std::vector<Chord> chords;
  for (std::size_t begin = 0, end = 1; end < keyframes.size(); ++end) {
    if (!keyframes[end].joined) begin = end;
    const Keyframe& from = keyframes[begin];
    const Keyframe& to = keyframes[end];
    if (to.time - from.time < to_seconds(kChord)) continue;
    const Pose motion = to_pose(from.reference.pose).inverse() * to_pose(to.reference.pose);
    const Vector3& t = parameters.T_reference_sensor.translation;
    const double expected = (motion.translation + motion.rotation * t - t).norm();
    const double measured = parameters.scale * (to.sensor.pose - from.sensor.pose).head<3>().norm();
    if (!(std::min(expected, measured) > kClearDistanceM * metre)) continue;
    const double curvature = 2.0 * motion.rotation.vec().norm() / expected;
    chords.push_back({end, std::log(expected / measured), std::pow(kLeverSigmaM * metre * curvature, 2)});
    begin = end;
  }
  return chords;
}

/// The variance of the difference between chords `lag` apart, from the median of its square.
double variogram(const std::vector<Chord>& chords, std::size_t lag) {
  constexpr double kMedianChiSquared = 0.455;
  std::vector<double> squares;
  for (std::size_t i = lag; i < chords.size(); ++i)
    squares.push_back(std::pow(chords[i].log_ratio - chords[i - lag].log_ratio, 2));
  return quantile(std::move(squares), 0.5) / kMedianChiSquared;
}

/// A Rauch-Tung-Striebel smoother of a random walk, reweighted against outliers.
std::vector<double> smoothed(const std::vector<Chord>& chords, double noise_variance, double step_variance) {
  std::vector<double> walk(chords.size());
  std::vector<double> variances(chords.size());
  for (int round = 0; round < kFewIterations; ++round) {
    double mean = 0.0;
    double variance = 1.0;
    for (std::size_t i = 0; i < chords.size(); ++i) {
      const double noise =
          noise_variance + chords[i].lever_variance + std::pow(chords[i].log_ratio - walk[i], 2) / Noise::kCauchy;
      const double gain = (variance + step_variance) / (variance + step_variance + noise);
      walk[i] = mean += gain * (chords[i].log_ratio - mean);
      variances[i] = variance = gain * noise;
    }
    for (std::size_t i = chords.size() - 1; i-- > 0;)
      walk[i] += variances[i] / (variances[i] + step_variance) * (walk[i + 1] - walk[i]);
  }
  return walk;
}

}  // namespace

double level_scale(std::vector<Keyframe>& keyframes, const Parameters& parameters, double metre) {
  const std::vector<Chord> chords = chords_of(keyframes, parameters, metre);
  if (chords.size() < 2 * kFarLag) return 0.0;
  // White noise gives the same variogram at every lag, and a random walk one that grows in proportion.
  const double near = variogram(chords, 1);
  const double step_variance = (variogram(chords, kFarLag) - kChanceGrowth * near) / static_cast<double>(kFarLag - 1);
  if (!(step_variance > 0.0)) return 0.0;
  const std::vector<double> walk = smoothed(chords, 0.5 * near, step_variance);
  const double median = quantile(walk, 0.5);

  Vector3 measured = keyframes[0].sensor.pose.head<3>();
  for (std::size_t i = 1, chord = 0; i < keyframes.size(); ++i) {
    if (i > chords[chord].end && chord + 1 < chords.size()) ++chord;
    const double factor = std::exp(walk[chord] - median);
    Snapshot& sensor = keyframes[i].sensor;
    const Vector3 step = sensor.pose.head<3>() - std::exchange(measured, sensor.pose.head<3>());
    sensor.pose.head<3>() = keyframes[i - 1].sensor.pose.head<3>() + factor * step;
    sensor.rate.head<3>() *= factor;
  }
  return quantile(walk, 0.84) - quantile(walk, 0.16);
}

}  // namespace fastcal
