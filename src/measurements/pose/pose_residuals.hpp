#pragma once

#include <memory>

#include "estimation/residuals.hpp"
#include "measurements/common/noise.hpp"
#include "measurements/common/world.hpp"
#include "measurements/pose/motion_table.hpp"
#include "measurements/pose/residual.hpp"
#include "measurements/pose/turn_faults.hpp"

namespace fastcal {

inline constexpr Index kMaxJudged = 2048;  ///< Motions, in any one test of how they fit.
/// Real odometries differ by this share of their travel, or more. A closer fit is no accident.
inline constexpr double kRealRelativeError = 0.02;

/// How the two sensors err.
struct PairErrors {
  Noise noise;
  TurnFaults faults;
  /// The lowest and highest recent log scale, less the present one.
  Eigen::Vector2d scale_range = Eigen::Vector2d::Zero();
  double levelled_range = 0.0;  ///< Of the quicker wander that the refinement takes out as well.
};

/// A table of motions and a model of their errors, as residuals of A X = X B.
class PoseResiduals final : public Residuals {
 public:
  /// `problem` must outlive it. Several tables may share one `errors`.
  /// Serial correlation is measured at `serial_level`, whose motions should be long enough to outweigh their jitter.
  PoseResiduals(MotionTable motions, std::shared_ptr<PairErrors> errors, const Problem& problem, int serial_level = 1)
      : table(std::move(motions)), errors_(std::move(errors)), problem_(problem), serial_level_(serial_level) {}

  [[nodiscard]] Index begin() const override { return table.begin(); }
  [[nodiscard]] Index end() const override { return table.end(); }
  [[nodiscard]] double time(Index row) const override { return table.time(row); }

  [[nodiscard]] NormalEquations linearise(Rows rows, const Parameters& parameters) const override;
  [[nodiscard]] double cost(Rows rows, const Parameters& parameters, bool short_only) const override;
  [[nodiscard]] Agreement agreement(Rows rows, const Parameters& parameters) const override;
  [[nodiscard]] Eigen::Vector2d step_sigma() const override { return errors_->noise.step_sigma(); }
  [[nodiscard]] Systematic systematic(const Parameters& parameters, const Agreement& agreement) const override;
  [[nodiscard]] bool is_provisional() const override;
  void describe(const Assessment& assessment, Estimate& estimate) const override;
  [[nodiscard]] Parameters start(Rows rows, const Parameters& current, const Problem& problem) const override;
  [[nodiscard]] int levels() const override { return table.levels(); }
  void learn_noise(Rows rows, const Parameters& parameters, int level, double gain) override;
  [[nodiscard]] Excitation excitation(Index row) const override;
  [[nodiscard]] Vector3 rotation_step(Index row, const Parameters& parameters) const override;

  /// The logarithm of the sensor's turns over the reference's, which no mount can alter. Zero unless it clearly is not.
  [[nodiscard]] double turn_log_ratio(Rows rows) const;

  MotionTable table;
  std::vector<PosePairing> pairings{};  ///< A sample of a whole recording.

 private:
  /// The serial correlation of the translation residuals that end in `rows`, over a bounded sample.
  [[nodiscard]] Persistence persistence(Rows rows, const Parameters& parameters) const;
  /// The size of the turn that jitter alone gives a motion.
  [[nodiscard]] double turn_jitter(Rows rows, const Parameters& parameters) const;

  std::shared_ptr<PairErrors> errors_;
  const Problem& problem_;
  int serial_level_;
};

}  // namespace fastcal
