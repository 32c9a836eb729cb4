#include "streams/recording/clock_offset.hpp"

#include <complex>
#include <numeric>
#include <unsupported/Eigen/FFT>

#include "streams/lag_search.hpp"

namespace fastcal {
namespace {

constexpr double kFinestStep = 0.1;     // Seconds. A parabola through the peak does the rest.
constexpr double kMaxPoints = 1 << 18;  // Seven hours at that step; longer tracks get a coarser one.
constexpr double kClippedShare = 0.02;  // The fastest speeds are clipped, since an outlier would outweigh the rest.
constexpr double kMinOverlapSeconds = 3.0;
constexpr double kMinOverlapShare = 0.1;  // Of the shorter track.
constexpr double kMinCorrelation = 0.5;
constexpr double kMaxCorrelation = 0.9999;
constexpr double kPeakSeparationSeconds = 1.0;
constexpr std::size_t kCandidates = 6;

using Signal = std::vector<double>;

double duration(const Track& track) {
  return to_seconds(track[track.end() - 1].stamp_ns - track[track.begin()].stamp_ns);
}

/// Turning or travelling speed on an even grid, less its mean; zero where the track does not say.
Signal speeds(const Track& track, double step, bool turning) {
  Signal signal(static_cast<std::size_t>(duration(track) / step), -1.0);
  Signal known;
  Index hint = track.begin();
  for (std::size_t i = 0; i < signal.size(); ++i) {
    const Stamp stamp_ns = shift(track[track.begin()].stamp_ns, to_stamp(static_cast<double>(i) * step));
    const auto change = track.change_about(stamp_ns, to_stamp(step), hint);
    if (change) known.push_back(signal[i] = turning ? change->tail<4>().norm() : change->head<3>().norm());
  }
  if (known.empty()) return {};
  const auto clip =
      known.begin() + static_cast<std::ptrdiff_t>((1.0 - kClippedShare) * static_cast<double>(known.size()));
  std::nth_element(known.begin(), clip, known.end());
  const double highest = *clip;
  double mean = 0.0;
  for (const double speed : known) mean += std::min(speed, highest) / static_cast<double>(known.size());
  for (double& speed : signal) speed = speed < 0.0 ? 0.0 : std::min(speed, highest) - mean;
  return signal;
}

/// Entry k is Σ a[i + k] b[i], with negative k counted from the end.
Signal cross_correlate(Signal a, Signal b) {
  std::size_t size = 4;
  while (size < a.size() + b.size()) size *= 2;
  a.resize(size);
  b.resize(size);
  Eigen::FFT<double> fft;
  fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  std::vector<std::complex<double>> spectrum(size / 2 + 1);
  std::vector<std::complex<double>> other(size / 2 + 1);
  fft.fwd(spectrum.data(), a.data(), static_cast<Eigen::Index>(size));
  fft.fwd(other.data(), b.data(), static_cast<Eigen::Index>(size));
  for (std::size_t i = 0; i < spectrum.size(); ++i) spectrum[i] *= std::conj(other[i]);
  fft.inv(a.data(), spectrum.data(), static_cast<Eigen::Index>(size));
  return a;
}

/// Running sums of a signal and of its square.
std::vector<Eigen::Array2d> moments(const Signal& signal) {
  std::vector<Eigen::Array2d> sums{Eigen::Array2d::Zero()};
  for (const double value : signal) sums.emplace_back(sums.back() + Eigen::Array2d(value, value * value));
  return sums;
}

/// For each lag from −(b's size − 1) up: Fisher's z of the correlation over the overlap, or zero where it is weak.
Signal significances(const Signal& a, const Signal& b, double step) {
  const Signal products = cross_correlate(a, b);
  const auto a_sums = moments(a);
  const auto b_sums = moments(b);
  const double min_overlap =
      std::max(kMinOverlapSeconds / step, kMinOverlapShare * static_cast<double>(std::min(a.size(), b.size())));
  const Eigen::Array2d negligible = 1e-9 * Eigen::Array2d(a_sums.back()[1], b_sums.back()[1]);
  Signal scores(a.size() + b.size() - 1);
  for (std::size_t index = 0; index < scores.size(); ++index) {
    const std::size_t a_begin = index + 1 > b.size() ? index + 1 - b.size() : 0;
    const std::size_t a_end = std::min(index + 1, a.size());
    const std::size_t b_begin = a_begin + b.size() - 1 - index;
    const auto overlap = static_cast<double>(a_end - a_begin);
    if (overlap < min_overlap) continue;
    const Eigen::Array2d x = a_sums[a_end] - a_sums[a_begin];
    const Eigen::Array2d y = b_sums[b_begin + a_end - a_begin] - b_sums[b_begin];
    const Eigen::Array2d spread(x[1] - x[0] * x[0] / overlap, y[1] - y[0] * y[0] / overlap);
    if (!(spread > negligible).all()) continue;
    const double product = products[(index + 1 + products.size() - b.size()) % products.size()];
    const double correlation = (product - x[0] * y[0] / overlap) / std::sqrt(spread.prod());
    if (correlation > kMinCorrelation)
      scores[index] = std::atanh(kMaxCorrelation * std::min(correlation, 1.0)) * std::sqrt(overlap);
  }
  return scores;
}

/// How many neighbouring samples are worth one independent one: twice the lag at which their correlation halves.
double correlation_length(const Signal& signal) {
  const auto product = [&](std::size_t lag) {
    return std::inner_product(signal.begin() + static_cast<std::ptrdiff_t>(lag), signal.end(), signal.begin(), 0.0);
  };
  const double half = 0.5 * product(0);
  std::size_t lag = 1;
  while (lag < signal.size() && product(lag) > half) lag += lag / 4 + 1;
  return 2.0 * static_cast<double>(lag);
}

/// The tops of separate hills, highest first.
std::vector<std::size_t> highest_peaks(const Signal& scores, std::size_t separation) {
  std::vector<std::size_t> peaks;
  Signal left = scores;
  while (peaks.size() < kCandidates) {
    const auto peak = static_cast<std::size_t>(std::max_element(left.begin(), left.end()) - left.begin());
    if (left[peak] <= 0.0) break;
    peaks.push_back(peak);
    const auto downhill = [&](std::size_t to, std::size_t from) {
      return scores[to] > 0.0 && scores[to] <= scores[from];
    };
    for (std::size_t i = peak; i < left.size() && (i <= peak + separation || downhill(i, i - 1)); ++i) left[i] = 0.0;
    for (std::size_t i = peak; i-- > 0 && (i + separation >= peak || downhill(i, i + 1));) left[i] = 0.0;
  }
  return peaks;
}

/// How far the track turned between two stamps, if one piece holds both.
std::optional<double> turn_between(const Track& track, Stamp from_ns, Stamp to_ns, Index& hint) {
  const Stamp reach_ns = (to_ns - from_ns) / 2;
  const auto change = track.change_about(from_ns + reach_ns, reach_ns, hint);
  return change ? std::optional(change->tail<4>().norm()) : std::nullopt;
}

/// Sparse poses blur the speed that is correlated, but each of their steps is exact. This is the lag, within a second,
/// at which the dense track turns most nearly as far during those steps, if that is far better than no lag.
std::optional<double> lag_of_steps(const Track& dense, const Track& sparse) {
  constexpr int kLags = 10;  // Each way, of the finest step.
  constexpr double kMostLeft = 0.5;
  std::array<double, 2 * kLags + 1> mismatch{};
  Index hint = dense.begin();
  for (Index i = sparse.begin() + 1; i < sparse.end(); ++i) {
    const Sample& from = sparse[i - 1];
    const Sample& to = sparse[i];
    const double turn = (to.pose - from.pose).tail<4>().norm();
    for (std::size_t k = 0; k < mismatch.size() && from.piece == to.piece; ++k) {
      const Stamp lag_ns = to_stamp((static_cast<double>(k) - kLags) * kFinestStep);
      const auto other = turn_between(dense, shift(from.stamp_ns, lag_ns), shift(to.stamp_ns, lag_ns), hint);
      mismatch[k] += std::abs(other.value_or(0.0) - turn);
    }
  }
  const auto* const best = std::min_element(mismatch.begin() + 1, mismatch.end() - 1);
  if (!(*best < kMostLeft * mismatch[kLags])) return std::nullopt;
  return (static_cast<double>(best - &mismatch[kLags]) + parabola_vertex(best[-1], *best, best[1])) * kFinestStep;
}

/// Puts that lag ahead of the peaks within its reach, if one of the tracks is sparse.
void add_lag_of_steps(const Track& reference, const Track& sensor, std::vector<OffsetCandidate>& candidates) {
  const auto interval = [](const Track& track) {
    return duration(track) / static_cast<double>(track.end() - track.begin());
  };
  if (std::max(interval(reference), interval(sensor)) < 2.0 * kFinestStep) return;
  const bool sensor_is_sparser = interval(sensor) > interval(reference);
  const auto lag = sensor_is_sparser ? lag_of_steps(reference, sensor) : lag_of_steps(sensor, reference);
  const auto near = std::find_if(candidates.begin(), candidates.end(),
                                 [](const OffsetCandidate& peak) { return std::abs(peak.offset) < kOneClock; });
  if (lag) candidates.insert(near, {sensor_is_sparser ? *lag : -*lag, 1.0, 0.0});
}

}  // namespace

// Turning speed is the same for every point of a rigid body. Travelling speed is nearly so, and serves on a straight.
std::vector<OffsetCandidate> candidate_offsets(const Track& reference, const Track& sensor) {
  std::vector<OffsetCandidate> candidates;
  if (reference.empty() || sensor.empty()) return candidates;
  const double step = std::max(kFinestStep, std::max(duration(reference), duration(sensor)) / kMaxPoints);
  const double starts_apart = to_seconds(reference[reference.begin()].stamp_ns - sensor[sensor.begin()].stamp_ns);
  for (const bool turning : {true, false}) {
    const Signal a = speeds(reference, step, turning);
    const Signal b = speeds(sensor, step, turning);
    if (a.empty() || b.empty()) break;
    const Signal scores = significances(a, b, step);
    const std::size_t shorter = std::min(a.size(), b.size());
    const auto reach = static_cast<std::size_t>(kPeakSeparationSeconds / step);
    std::vector<std::size_t> peaks = highest_peaks(scores, reach);
    // On a repeated route the peak for one shared clock may be only one of many equals.
    const double same_clock = static_cast<double>(b.size()) - 1.0 - starts_apart / step;
    if (same_clock > static_cast<double>(reach + 1) &&
        same_clock + static_cast<double>(reach + 2) < static_cast<double>(scores.size())) {
      const auto first = scores.begin() + static_cast<std::ptrdiff_t>(same_clock) - static_cast<std::ptrdiff_t>(reach);
      const auto top = std::max_element(first, first + static_cast<std::ptrdiff_t>(2 * reach + 1));
      const auto peak = static_cast<std::size_t>(top - scores.begin());
      if (*top > top[-1] && *top > top[1] && std::find(peaks.begin(), peaks.end(), peak) == peaks.end())
        peaks.push_back(peak);
    }
    for (const std::size_t peak : peaks) {
      const double vertex = parabola_vertex(peak > 0 ? scores[peak - 1] : 0.0, scores[peak],
                                            peak + 1 < scores.size() ? scores[peak + 1] : 0.0);
      const double lag = static_cast<double>(peak + 1) - static_cast<double>(b.size()) + vertex;
      const std::size_t overlap = std::min({peak + 1, scores.size() - peak, shorter});
      candidates.push_back({starts_apart + lag * step, static_cast<double>(overlap) / static_cast<double>(shorter),
                            scores[peak] / std::sqrt(correlation_length(a))});
    }
    if (!candidates.empty()) break;
  }
  add_lag_of_steps(reference, sensor, candidates);
  return candidates;
}

}  // namespace fastcal
