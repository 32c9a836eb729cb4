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
constexpr Index kLeapReach = 30;         // Rows about the likeliest onset.
constexpr double kLeapMiss = 0.4;        // Of the shift.
constexpr double kLeapStepSigmas = 4.0;  // A smaller shift would find its leap in the noise.
constexpr double kSigmasAfterLeap = 4.5;
constexpr double kSecondsAfterLeap = 3.0;

// Without a leap: real odometry can wander by 2° for ten seconds. The more its blocks have scattered, or the fewer
// there have been to judge by, the more is asked.
constexpr double kSigmasWithoutLeap = 5.0;
constexpr double kSecondsWithoutLeap = 8.0;
constexpr double kUntriedInflation = 4.0;
constexpr double kUntriedBlocks = 3.0;
constexpr double kMaxShareOfOneThird = 0.75;  // A slip or a glitch gives all its evidence at one moment.
constexpr Index kMinChangedRows = 8;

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

  /// The old residual of the step into `row`, even across a break.
  [[nodiscard]] Vector6 leap(Index row) const {
    const Twist residual = old_.accounts(recent_.motion(0, row)).residual();
    Vector6 leap;
    leap << -residual.linear, -residual.angular;
    return leap;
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

/// Whether a fitted shift from some row on is a change.
class Jury {
 public:
  Jury(const Incumbent& incumbent, const Duel& duel, const Fit& rival, Index onset)
      : incumbent_(incumbent),
        duel_(duel),
        rival_(rival.assessment),
        onset_(onset),
        shift_(known(difference(rival.parameters.T_reference_sensor, incumbent.parameters.T_reference_sensor))) {}

  /// The first row after the change, if there was one in this half of the six-vector.
  [[nodiscard]] std::optional<Index> verdict(int block) const {
    const Problem& problem = incumbent_.problem;
    const double min_size =
        block == kRotation ? problem.options->min_change_rad : problem.options->min_change_m * problem.metre;
    const double significance = sigmas(shift_, rival_.covariance + incumbent_.assessment.covariance, block);
    if (shift_.segment<3>(block).norm() < min_size || significance < kSigmasAfterLeap) return std::nullopt;
    const std::optional<Index> leap = block == kRotation ? find_leap() : std::nullopt;
    if (leap && has_lasted(std::max(*leap, onset_), kSecondsAfterLeap)) return leap;

    const Assessment& old = incumbent_.assessment;
    const double inflation =
        (old.blocks * old.inflation + kUntriedBlocks * kUntriedInflation) / (old.blocks + kUntriedBlocks);
    const bool proven = significance > kSigmasWithoutLeap * std::sqrt(inflation) &&
                        has_lasted(onset_, kSecondsWithoutLeap) && is_spread_out();
    return proven ? std::optional(onset_) : std::nullopt;
  }

 private:
  [[nodiscard]] Vector6 known(const Vector6& step) const {
    return incumbent_.assessment.estimated_part(rival_.estimated_part(step));
  }

  [[nodiscard]] bool has_lasted(Index from, double seconds) const {
    const MotionTable& recent = incumbent_.recent;
    return recent.end() - from >= kMinChangedRows && recent.time(recent.end() - 1) - recent.time(from) >= seconds;
  }

  [[nodiscard]] bool is_spread_out() const {
    const Index rows = incumbent_.recent.end() - onset_;
    Eigen::Array3d thirds;
    for (Index i = 0; i < 3; ++i)
      thirds[i] = duel_.advantage({onset_ + rows * i / 3, onset_ + rows * (i + 1) / 3, onset_});
    return thirds.maxCoeff() < kMaxShareOfOneThird * thirds.sum();
  }

  /// Interpolation may smear a leap over two steps, so they are taken in pairs.
  [[nodiscard]] std::optional<Index> find_leap() const {
    const MotionTable& recent = incumbent_.recent;
    const double size = shift_.tail<3>().norm();
    if (size < kLeapStepSigmas * incumbent_.noise.step_sigma()[1]) return std::nullopt;
    std::optional<Index> found;
    double closest = kLeapMiss * size;
    const Index first = std::max({incumbent_.origin + 1, recent.begin(), onset_ - kLeapReach}) + 1;
    for (Index row = first; row < std::min(recent.end(), onset_ + kLeapReach); ++row) {
      const double miss = (known(duel_.leap(row - 1) + duel_.leap(row)) - shift_).tail<3>().norm();
      if (miss < closest) closest = miss, found = row;
    }
    return found;
  }

  const Incumbent& incumbent_;
  const Duel& duel_;
  const Assessment& rival_;
  Index onset_;
  Vector6 shift_;  ///< In the directions that both know.
};

}  // namespace

double advantage(const Incumbent& incumbent, const Parameters& rival, Index onset) {
  return Duel(incumbent, incumbent.parameters, rival).advantage({onset, incumbent.recent.end(), onset});
}

Challenge challenge(const Incumbent& incumbent, Index onset) {
  const MotionTable& recent = incumbent.recent;
  Problem problem = incumbent.problem;
  problem.anchor = incumbent.parameters;
  problem.anchor_known = true;
  const auto fit_from = [&](Index row, const Parameters& initial, bool start) {
    return fit(recent, {row, recent.end(), row}, problem, initial, incumbent.noise,
               {start, false, kChallengeIterations});
  };
  Fit rival = fit_from(onset, incumbent.parameters, true);
  if (!rival.agreement.rigid()) return {};
  if (reveals(incumbent, rival)) return {Challenge::Outcome::revealed, onset, rival.parameters};

  // Only the mount is on trial: the old one may have the rival's offset and scale.
  const auto duel_with = [&](const Parameters& parameters) {
    return Duel(incumbent, {incumbent.parameters.T_reference_sensor, parameters.offset, parameters.scale}, parameters);
  };
  const Index first = std::max({incumbent.origin, recent.begin(), onset - 2 * (recent.end() - onset)});
  onset = duel_with(rival.parameters).likeliest_onset(first, onset);
  if (recent.end() - onset < kMinChangedRows) return {};
  rival = fit_from(onset, rival.parameters, false);
  if (!rival.agreement.rigid()) return {};
  const Duel duel = duel_with(rival.parameters);
  const Jury jury(incumbent, duel, rival, onset);
  for (const int block : {kRotation, kTranslation}) {
    if (const std::optional<Index> row = jury.verdict(block))
      return {Challenge::Outcome::changed, *row, rival.parameters};
  }
  return {};
}

}  // namespace fastcal
