#include "selection/challenge.hpp"

namespace fastcal {
namespace {

constexpr int kChallengeIterations = 6;
constexpr int kTimingLevels = 3;  // Longer spans would blur the moment of the change.

// A held direction that turns out to be further off than this cannot be reached by small steps.
constexpr double kRevealedM = 0.05;
constexpr double kRevealedRad = 0.03;
constexpr double kRevealedSigmas = 4.0;

// A knock makes the sensor's own odometry leap by the very turn that fits afterwards. Wandering odometry does not, so
// a turn that begins with such a leap needs less proof. (Leaps in position prove nothing: loop closures make them.)
constexpr double kLeapStepSigmas = 5.0;  // A smaller one may be noise.
constexpr double kMinLeapShare = 0.6;    // Of the leap, the shift must repeat this much along it...
constexpr double kMaxLeapMiss = 0.8;     // ...and differ by no more than this much in all.
constexpr double kSigmasAfterLeap = 3.5;
constexpr double kSecondsAfterLeap = 3.0;

// Without a leap: real odometry can wander by 2° for ten seconds. The more its blocks have scattered, or the fewer
// there have been to judge by, the more is asked.
constexpr double kSigmasWithoutLeap = 5.0;
constexpr double kSecondsWithoutLeap = 8.0;
constexpr double kUntriedInflation = 4.0;
constexpr double kUntriedBlocks = 3.0;
constexpr double kMaxShareOfOneThird = 0.75;  // A slip or a glitch gives all its evidence at one moment.
constexpr double kMinAdvantage = 10.0;  // As a log-likelihood ratio: far more than six free parameters gain by chance.
constexpr Index kMinChangedRows = 8;
constexpr Index kMinLookBack = 80;  // Rows before the alarm's onset in which the true one is sought.

/// Two sets of parameters, compared row by row.
class Duel {
 public:
  Duel(const Incumbent& incumbent, const Parameters& old, const Parameters& rival)
      : recent_(incumbent.recent), noise_(incumbent.noise), old_(old), rival_(rival) {}

  /// The rival's log-likelihood less the old one's.
  [[nodiscard]] double advantage(Rows rows, int levels = kMaxLevels) const {
    double sum = 0.0;
    for (int level = 0; level < std::min(levels, recent_.levels()); ++level) {
      const Rows slots = recent_.slots(level, rows);
      for (Index slot = slots.begin; slot < slots.end; ++slot) {
        const Motion motion = recent_.motion(level, slot);
        if (motion.weight == 0.0) continue;
        sum += noise_.cost(level, motion, old_.accounts(motion)) - noise_.cost(level, motion, rival_.accounts(motion));
      }
    }
    return sum;
  }

  /// The row from which on the rival's advantage is greatest.
  [[nodiscard]] Index likeliest_onset(Index first, Index fallback) const {
    Index onset = fallback;
    double greatest = 0.0;
    double sum = 0.0;
    for (Index row = recent_.end() - 1; row >= first; --row) {
      sum += advantage({row, row + 1}, kTimingLevels);
      if (sum > greatest) greatest = sum, onset = row;
    }
    return onset;
  }

 private:
  const MotionTable& recent_;
  const Noise& noise_;
  Comparer old_;
  Comparer rival_;
};

/// The size of one half of `shift`, in standard deviations along itself.
double sigmas(const Vector6& shift, const Matrix8& covariance, int block) {
  const Vector3 part = shift.segment<3>(block);
  const double variance = part.dot(covariance.block<3, 3>(block, block) * part);
  return variance > 0.0 ? part.squaredNorm() / std::sqrt(variance) : 0.0;
}

bool reveals(const Incumbent& incumbent, const Fit& rival) {
  const Vector6 seen = rival.assessment.estimated_part(
      difference(rival.parameters.T_reference_sensor, incumbent.parameters.T_reference_sensor));
  const Vector6 news = seen - incumbent.assessment.estimated_part(seen);
  const auto far_off = [&](int block, double size) {
    return news.segment<3>(block).norm() > size && sigmas(news, rival.assessment.covariance, block) > kRevealedSigmas;
  };
  return far_off(kTranslation, kRevealedM * incumbent.problem.metre) || far_off(kRotation, kRevealedRad);
}

Fit fit_from(const Incumbent& incumbent, Index row, const Parameters& initial, bool start) {
  Problem problem = incumbent.problem;
  problem.anchor = incumbent.parameters;
  problem.anchor_known = true;
  return fit(incumbent.recent, {row, incumbent.recent.end(), row}, problem, initial, incumbent.noise,
             {start, false, kChallengeIterations});
}

/// Only the mount is on trial: the old one may have the rival's offset and scale.
Duel duel_with(const Incumbent& incumbent, const Parameters& rival) {
  return {incumbent, {incumbent.parameters.T_reference_sensor, rival.offset, rival.scale}, rival};
}

bool has_lasted(const MotionTable& recent, Index from, double seconds) {
  const bool all_there_is = recent.begin() > 0 && from < recent.begin() + kMinChangedRows;
  return recent.end() - from >= kMinChangedRows &&
         (all_there_is || recent.time(recent.end() - 1) - recent.time(from) >= seconds);
}

/// How a fit differs from the incumbent, in the directions that both know.
struct Shift {
  Shift(const Incumbent& incumbent, const Fit& rival)
      : old(incumbent.assessment),
        fresh(rival.assessment),
        step(known(difference(rival.parameters.T_reference_sensor, incumbent.parameters.T_reference_sensor))),
        covariance(old.covariance + fresh.covariance) {}
  [[nodiscard]] Vector6 known(const Vector6& any) const { return old.estimated_part(fresh.estimated_part(any)); }

  const Assessment& old;
  const Assessment& fresh;
  Vector6 step;
  Matrix8 covariance;
};

struct Leap {
  Index row = 0;  ///< The first after it.
  Vector6 turn = Vector6::Zero();
};

/// The largest turn of the sensor alone since `first`, even across a break. Interpolation may smear one over two steps,
/// so steps are taken in pairs, in which a lone bad pose also cancels.
std::optional<Leap> find_leap(const Incumbent& incumbent, Index first) {
  const Comparer comparer(incumbent.parameters);
  const auto turn_into = [&](Index row) -> Vector3 {
    const Motion step = incumbent.recent.motion(0, row);
    return comparer.rotated(step.sensor.angular) - step.reference.angular;
  };
  double largest =
      std::max(kLeapStepSigmas * incumbent.noise.step_sigma()[1], incumbent.problem.options->min_change_rad);
  std::optional<Leap> leap;
  std::array<Vector3, 4> turns{Vector3::Zero(), Vector3::Zero(), Vector3::Zero(), Vector3::Zero()};
  for (Index row = first + 1; row < incumbent.recent.end(); ++row) {
    turns = {turns[1], turns[2], turns[3], turn_into(row)};
    const Vector3 pair = turns[1] + turns[2];
    // It must outlast the steps on either side, or it is half of a bad pose.
    const double size =
        std::sqrt(std::min({pair.squaredNorm(), (pair + turns[0]).squaredNorm(), (pair + turns[3]).squaredNorm()}));
    if (size <= largest) continue;
    largest = size;
    leap = Leap{row - 1};
    leap->turn.tail<3>() = pair;
  }
  return leap;
}

Challenge try_leap(const Incumbent& incumbent, const Leap& leap, const Parameters& initial) {
  if (!has_lasted(incumbent.recent, leap.row, kSecondsAfterLeap)) return {};
  const Fit rival = fit_from(incumbent, leap.row, initial, false);
  const Shift shift(incumbent, rival);
  const Vector6 expected = shift.known(leap.turn);
  const double size = expected.norm();
  const double share = shift.step.dot(expected) / (size * size);
  const bool repeated = rival.agreement.rigid() && share > kMinLeapShare &&
                        (shift.step - expected).tail<3>().norm() < kMaxLeapMiss * size &&
                        sigmas(share * expected, shift.covariance, kRotation) > kSigmasAfterLeap;
  return repeated ? Challenge{Challenge::Outcome::changed, leap.row, rival.parameters} : Challenge{};
}

Challenge try_without_leap(const Incumbent& incumbent, Index onset, const Parameters& initial) {
  if (!has_lasted(incumbent.recent, onset, kSecondsWithoutLeap)) return {};
  const Fit rival = fit_from(incumbent, onset, initial, false);
  const Shift shift(incumbent, rival);
  const Assessment& old = incumbent.assessment;
  const double inflation =
      std::max(1.0, (old.blocks * old.inflation + kUntriedBlocks * kUntriedInflation) / (old.blocks + kUntriedBlocks));
  const auto proven = [&](int block, double min_size) {
    return shift.step.segment<3>(block).norm() > min_size * inflation &&
           sigmas(shift.step, shift.covariance, block) > kSigmasWithoutLeap * std::sqrt(inflation);
  };
  const Options& options = *incumbent.problem.options;
  if (!rival.agreement.rigid() || !(proven(kRotation, options.min_change_rad) ||
                                    proven(kTranslation, options.min_change_m * incumbent.problem.metre))) {
    return {};
  }
  const Duel duel = duel_with(incumbent, rival.parameters);
  const Index rows = incumbent.recent.end() - onset;
  Eigen::Array3d thirds;
  for (Index i = 0; i < 3; ++i) thirds[i] = duel.advantage({onset + rows * i / 3, onset + rows * (i + 1) / 3, onset});
  const bool lasting = thirds.sum() > kMinAdvantage && thirds.maxCoeff() < kMaxShareOfOneThird * thirds.sum();
  return lasting ? Challenge{Challenge::Outcome::changed, onset, rival.parameters} : Challenge{};
}

}  // namespace

bool has_leapt(const Incumbent& incumbent, Index first) {
  constexpr Index kLeadIn = 4;  // The steps that `find_leap` looks at together.
  const std::optional<Leap> leap =
      find_leap(incumbent, std::max({incumbent.origin, incumbent.recent.begin(), first - kLeadIn}));
  return leap && leap->turn.norm() > kDegree;
}

double advantage(const Incumbent& incumbent, const Parameters& rival, Index onset) {
  return Duel(incumbent, incumbent.parameters, rival).advantage({onset, incumbent.recent.end(), onset});
}

Challenge challenge(const Incumbent& incumbent, Index onset) {
  const Fit rival = fit_from(incumbent, onset, incumbent.parameters, true);
  if (!rival.agreement.rigid()) return {};
  if (reveals(incumbent, rival)) return {Challenge::Outcome::revealed, onset, rival.parameters};

  const Index look_back = std::max(kMinLookBack, 2 * (incumbent.recent.end() - onset));
  const Index first = std::max({incumbent.origin, incumbent.recent.begin(), onset - look_back});
  if (const std::optional<Leap> leap = find_leap(incumbent, first)) {
    Challenge result = try_leap(incumbent, *leap, rival.parameters);
    if (result.outcome == Challenge::Outcome::changed) return result;
  }
  return try_without_leap(incumbent, duel_with(incumbent, rival.parameters).likeliest_onset(first, onset),
                          rival.parameters);
}

}  // namespace fastcal
