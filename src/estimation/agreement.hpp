#pragma once

#include "estimation/residual.hpp"
#include "motion/motion_table.hpp"

namespace fastcal {

/// Do two streams move as one rigid body? Learned noise cannot say, since it grows to cover any misfit. So this counts
/// the clear turns and the clear displacements on which the two accounts match to within a share of their size.
struct Agreement {
  static constexpr double kBenefitOfDoubt = 4.0;  ///< In motions: one bad keyframe must not decide.

  Eigen::Vector2d clear = Eigen::Vector2d::Zero();  ///< Displacements, turns.
  Eigen::Vector2d matched = Eigen::Vector2d::Zero();
  Eigen::Vector2d misfit = Eigen::Vector2d::Zero();   ///< Σ min(1, |residual| / size)
  Eigen::Vector2d turning = Eigen::Vector2d::Zero();  ///< Over the matched turns: Σ a · (a + b) and Σ b · (a + b).

  /// By what share the reference turns further than the sensor, as it does with a wrong wheel track.
  [[nodiscard]] double turn_excess() const;
  /// The lower of the two shares, from 0 to 1.
  [[nodiscard]] double share() const;
  [[nodiscard]] bool reaches(double least) const {
    return (matched.array() + kBenefitOfDoubt >= least * (clear.array() + kBenefitOfDoubt)).all();
  }
  [[nodiscard]] bool rigid() const;
  /// The mean relative residuals.
  [[nodiscard]] Eigen::Array2d misfits() const;
  /// Adds newer counts, which displace old ones beyond a bounded number.
  void update(const Agreement& newer);
  /// Takes the counts of a new fit, but keeps old mismatched turns that it is too short to have explained.
  void replace(const Agreement& refitted);
  void visit(Archive& archive) { archive(clear, matched, misfit, turning); }
};

/// The level whose motions are long enough to stand clear of jitter and still plentiful in these rows.
int clearest_level(const MotionTable& table, Index row_count);

/// Over a bounded sample of one level.
Agreement measure_agreement(const MotionTable& table, Rows rows, int level, const Parameters& parameters, double metre);

}  // namespace fastcal
