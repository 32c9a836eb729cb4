#include "streams/recording/clock_offset.hpp"

#include <complex>
#include <numeric>
#include <unsupported/Eigen/FFT>

#include "geometry/quantile.hpp"
#include "model/limits.hpp"

namespace fastcal {
namespace {

constexpr double kMaxPoints = 1 << 18;  // Seven hours at the finest step; longer tracks get a coarser one.
constexpr double kClippedShare = 0.02;  // The fastest speeds are clipped, since an outlier would outweigh the rest.
constexpr double kMinOverlapSeconds = 3.0;
constexpr double kMaxCorrelation = 0.9999;
constexpr std::size_t kCandidates = 6;

using Signal = std::vector<double>;

double duration(const Track& track) {
  return to_seconds(track[track.end() - 1].stamp_ns - track[track.begin()].stamp_ns);
}

/// The speed on an even grid, less its mean; zero where the track does not say.
Signal speeds(const Track& track, double step, double reach, Speed kind) {
  Signal signal(static_cast<std::size_t>(duration(track) / step), -1.0);
  Signal known;
  Index hint = track.begin();
  for (std::size_t i = 0; i < signal.size(); ++i) {
    const Stamp stamp_ns = shift(track[track.begin()].stamp_ns, to_stamp(static_cast<double>(i) * step));
    signal[i] = track.speed(kind, stamp_ns, hint, to_stamp(reach));
    if (signal[i] >= 0.0) known.push_back(signal[i]);
  }
  if (known.empty()) return {};
  const double highest = quantile(known, 1.0 - kClippedShare);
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
/// And in `ratios`, the spread of b over that of a.
Signal significances(const Signal& a, const Signal& b, double step, Signal& ratios) {
  const Signal products = cross_correlate(a, b);
  const auto a_sums = moments(a);
  const auto b_sums = moments(b);
  const Eigen::Array2d negligible = 1e-9 * Eigen::Array2d(a_sums.back()[1], b_sums.back()[1]);
  Signal scores(a.size() + b.size() - 1);
  ratios = scores;
  for (std::size_t index = 0; index < scores.size(); ++index) {
    const std::size_t a_begin = index + 1 > b.size() ? index + 1 - b.size() : 0;
    const std::size_t a_end = std::min(index + 1, a.size());
    const std::size_t b_begin = a_begin + b.size() - 1 - index;
    const auto overlap = static_cast<double>(a_end - a_begin);
    if (overlap * step < kMinOverlapSeconds) continue;
    const Eigen::Array2d x = a_sums[a_end] - a_sums[a_begin];
    const Eigen::Array2d y = b_sums[b_begin + a_end - a_begin] - b_sums[b_begin];
    const Eigen::Array2d spread(x[1] - x[0] * x[0] / overlap, y[1] - y[0] * y[0] / overlap);
    if (!(spread > negligible).all()) continue;
    const double product = products[(index + 1 + products.size() - b.size()) % products.size()];
    const double correlation = (product - x[0] * y[0] / overlap) / std::sqrt(spread.prod());
    if (!(correlation > kRelated)) continue;
    scores[index] = std::atanh(kMaxCorrelation * std::min(correlation, 1.0)) * std::sqrt(overlap);
    ratios[index] = std::sqrt(spread[1] / spread[0]);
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

}  // namespace

std::vector<OffsetCandidate> candidate_offsets(const Track& reference, const Track& sensor) {
  std::vector<OffsetCandidate> candidates;
  if (reference.empty() || sensor.empty()) return candidates;
  const double step = std::max(to_seconds(kSpeedReach), std::max(duration(reference), duration(sensor)) / kMaxPoints);
  // Sparse poses show only the mean speed between them, so the other's is averaged alike.
  const auto interval = [](const Track& track) {
    return duration(track) / static_cast<double>(track.end() - track.begin());
  };
  const double reach = std::max({step, 0.5 * interval(reference), 0.5 * interval(sensor)});
  const double starts_apart = to_seconds(reference[reference.begin()].stamp_ns - sensor[sensor.begin()].stamp_ns);
  for (const Speed kind : {Speed::turning, Speed::travelling}) {
    const Signal a = speeds(reference, step, reach, kind);
    const Signal b = speeds(sensor, step, reach, kind);
    if (a.empty() || b.empty()) break;
    Signal ratios;
    const Signal scores = significances(a, b, step, ratios);
    const std::size_t shorter = std::min(a.size(), b.size());
    for (const std::size_t peak : highest_peaks(scores, static_cast<std::size_t>(kOneClock / step))) {
      const double vertex = parabola_vertex(peak > 0 ? scores[peak - 1] : 0.0, scores[peak],
                                            peak + 1 < scores.size() ? scores[peak + 1] : 0.0);
      const double lag = static_cast<double>(peak + 1) - static_cast<double>(b.size()) + vertex;
      const std::size_t overlap = std::min({peak + 1, scores.size() - peak, shorter});
      candidates.push_back({starts_apart + lag * step, static_cast<double>(overlap) / static_cast<double>(shorter),
                            scores[peak] / std::sqrt(correlation_length(a)),
                            kind == Speed::turning ? ratios[peak] : 1.0});
    }
    if (!candidates.empty()) break;
  }
  return candidates;
}

}  // namespace fastcal
