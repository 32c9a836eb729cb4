#include "io/scans/informative.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cstdlib>

#include "geometry/rotation.hpp"
#include "geometry/time.hpp"

namespace fastcal::io {
namespace {

constexpr Stamp kStepNs = 500'000'000;
constexpr std::size_t kSegmentSteps = 16;  // Long enough for a corner, and for registration to find its feet.
constexpr double kShare = 0.2;
constexpr std::size_t kFewestSegments = 10;

struct Step {
  Stamp stamp_ns;
  Matrix6 information;
};

/// A turn shows the lever arm and the rotation across its axis, and a displacement the rotation across itself.
Matrix6 information_of(const Pose& motion) {
  constexpr double kFastestM = 25.0;  // More in one step is a jump.
  const auto across = [](const Vector3& v) -> Matrix3 { return -skew(v) * skew(v); };
  const Vector3 turn = log_rotation(motion.rotation);
  Matrix6 information = Matrix6::Zero();
  if (!turn.allFinite() || !(motion.translation.norm() < kFastestM)) return information;
  information.topLeftCorner<3, 3>() = across(turn);
  information.bottomRightCorner<3, 3>() = across(turn) + across(motion.translation);
  return information;
}

std::vector<Step> steps_of(const std::vector<Observation>& poses) {
  std::vector<Step> steps;
  Pose last;
  for (const Observation& sample : poses) {
    if (!sample.values.allFinite() || (!steps.empty() && sample.stamp_ns - steps.back().stamp_ns < kStepNs)) continue;
    const Pose pose(sample.position(), sample.pose().rotation.normalized());
    steps.push_back({sample.stamp_ns, steps.empty() ? Matrix6::Zero() : information_of(last.inverse() * pose)});
    last = pose;
  }
  return steps;
}

}  // namespace

// Greedy: each segment is the one that lowers the entropy of those chosen so far the most.
std::vector<Period> informative_periods(const std::vector<Observation>& poses) {
  constexpr double kPrior = 1.0;  // About what one corner shows, so that a direction that none shows has no say.
  constexpr std::size_t kMostSegments = 100;
  // Segments give a far worse answer than every cloud does (docs/speed.md), so only the benchmark asks for them.
  if (std::getenv("FASTCAL_BENCH_SEGMENTS") == nullptr) return {{-kMaxStamp, kMaxStamp}};
  const std::vector<Step> steps = steps_of(poses);
  const std::size_t possible = steps.size() / kSegmentSteps;
  if (possible <= 2 * kFewestSegments) return {{-kMaxStamp, kMaxStamp}};
  std::vector<std::pair<std::size_t, Matrix6>> candidates;  // The first step of each.
  for (std::size_t first = 0; first + kSegmentSteps < steps.size(); first += kSegmentSteps / 4) {
    candidates.emplace_back(first, Matrix6::Zero());
    for (std::size_t i = 1; i <= kSegmentSteps; ++i) candidates.back().second += steps[first + i].information;
  }

  std::vector<Period> periods;
  Matrix6 chosen = kPrior * Matrix6::Identity();
  const std::size_t wanted =
      std::clamp(static_cast<std::size_t>(kShare * static_cast<double>(possible)), kFewestSegments, kMostSegments);
  while (periods.size() < wanted && !candidates.empty()) {
    const auto gain = [&](const auto& candidate) {
      return Matrix6(chosen + candidate.second).llt().matrixLLT().diagonal().prod();
    };
    const auto best = *std::max_element(candidates.begin(), candidates.end(),
                                        [&](const auto& a, const auto& b) { return gain(a) < gain(b); });
    chosen += best.second;
    periods.push_back({steps[best.first].stamp_ns, steps[best.first + kSegmentSteps].stamp_ns});
    const auto overlaps = [&](const auto& other) {
      return other.first < best.first + kSegmentSteps && best.first < other.first + kSegmentSteps;
    };
    candidates.erase(std::remove_if(candidates.begin(), candidates.end(), overlaps), candidates.end());
  }
  std::sort(periods.begin(), periods.end(), [](const Period& a, const Period& b) { return a.begin_ns < b.begin_ns; });
  return periods;
}

}  // namespace fastcal::io
