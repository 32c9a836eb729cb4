#include "selection/challenge.hpp"

namespace fastcal {
namespace {

constexpr int kTimingLevels = 3;  // Longer spans would blur the moment of the change.
constexpr double kRevealedM = 0.05;
constexpr double kRevealedRad = 0.03;
constexpr double kRevealedSigmas = 4.0;

double row_advantage(const Incumbent& incumbent, const Comparer& old, const Comparer& rival, Index row, Index earliest,
                     int levels) {
  double sum = 0.0;
  for (int level = 0; level < std::min(levels, incumbent.recent.levels()) && row - span_of(level) >= earliest;
       ++level) {
    const Motion motion = incumbent.recent.motion(level, row);
    if (motion.weight == 0.0) continue;
    sum += incumbent.noise.cost(level, motion, old.accounts(motion)) -
           incumbent.noise.cost(level, motion, rival.accounts(motion));
  }
  return sum;
}

/// The row from which on the rival's advantage is greatest.
Index likeliest_onset(const Incumbent& incumbent, const Parameters& old, const Parameters& rival, Index about) {
  const Index end = incumbent.recent.end();
  const Index first = std::max({incumbent.origin, incumbent.recent.begin(), about - 2 * (end - about)});
  const Comparer old_comparer(old);
  const Comparer rival_comparer(rival);
  Index onset = about;
  double greatest = 0.0;
  double sum = 0.0;
  for (Index row = end - 1; row >= first; --row) {
    sum += row_advantage(incumbent, old_comparer, rival_comparer, row, 0, kTimingLevels);
    if (sum > greatest) greatest = sum, onset = row;
  }
  return onset;
}

/// The size of one half of `shift`, in standard deviations along itself.
double sigmas(const Vector6& shift, const Matrix8& covariance, int block) {
  const Vector3 part = shift.segment<3>(block);
  const double variance = part.dot(covariance.block<3, 3>(block, block) * part);
  return variance > 0.0 ? part.squaredNorm() / std::sqrt(variance) : 0.0;
}

}  // namespace

double advantage(const Incumbent& incumbent, const Parameters& rival, Index onset) {
  const Comparer old_comparer(incumbent.parameters);
  const Comparer rival_comparer(rival);
  double sum = 0.0;
  for (Index row = std::max(onset, incumbent.recent.begin()); row < incumbent.recent.end(); ++row) {
    sum += row_advantage(incumbent, old_comparer, rival_comparer, row, onset, kMaxLevels);
  }
  return sum;
}

Challenge challenge(const Incumbent& incumbent, Index onset) {
  const MotionTable& recent = incumbent.recent;
  const Index end = recent.end();
  Problem problem = incumbent.problem;
  problem.anchor = incumbent.parameters;
  problem.anchor_known = true;
  constexpr int kIterations = 6;
  Challenge result{
      Challenge::Outcome::dismissed, onset,
      fit(recent, {onset, end, onset}, problem, problem.anchor, incumbent.noise, {true, false, kIterations}),
      Vector6::Zero()};
  Fit& rival = result.fit;
  if (!rival.agreement.rigid()) return result;

  const auto shift_of = [&] {
    return difference(rival.parameters.T_reference_sensor, problem.anchor.T_reference_sensor);
  };
  const Vector6 seen = rival.assessment.estimated_part(shift_of());
  const Vector6 news = seen - incumbent.assessment.estimated_part(seen);
  const auto revealed = [&](int block, double size) {
    return news.segment<3>(block).norm() > size && sigmas(news, rival.assessment.covariance, block) > kRevealedSigmas;
  };
  if (revealed(kTranslation, kRevealedM * problem.metre) || revealed(kRotation, kRevealedRad)) {
    result.outcome = Challenge::Outcome::revealed;
    return result;
  }

  // The incumbent may have the rival's offset and scale: only the mount is on trial.
  Parameters old = rival.parameters;
  old.T_reference_sensor = problem.anchor.T_reference_sensor;
  onset = result.onset = likeliest_onset(incumbent, old, rival.parameters, onset);
  rival = fit(recent, {onset, end, onset}, problem, rival.parameters, incumbent.noise, {false, false, kIterations});
  result.shift = incumbent.assessment.estimated_part(rival.assessment.estimated_part(shift_of()));

  const Matrix8 covariance = rival.assessment.covariance + incumbent.assessment.covariance;
  std::array<double, 3> thirds{};
  const Comparer a(old), b(rival.parameters);
  for (Index row = onset; row < end; ++row) {
    thirds[3 * (row - onset) / (end - onset)] += row_advantage(incumbent, a, b, row, onset, kMaxLevels);
  }
  const double duration = recent.time(end - 1) - recent.time(onset);
  const double zt = sigmas(result.shift, covariance, 0), zr = sigmas(result.shift, covariance, 3);
  const double mt = result.shift.head<3>().norm(), mr = result.shift.tail<3>().norm();
  const double total = thirds[0] + thirds[1] + thirds[2];
  const double top = std::max({thirds[0], thirds[1], thirds[2]}), low = std::min({thirds[0], thirds[1], thirds[2]});
  const bool ok = duration > 5 && end - onset >= 20 && top < 0.75 * total && low > -0.1 * total &&
                  ((zt > 6 && mt > problem.options->min_change_m) || (zr > 6 && mr > problem.options->min_change_rad));
  if (ok) result.outcome = Challenge::Outcome::changed;
  return result;
}

}  // namespace fastcal
