#pragma once

#include "estimation/agreement.hpp"
#include "estimation/assessment.hpp"
#include "fastcal/result.hpp"
#include "geometry/time.hpp"
#include "model/problem.hpp"

namespace fastcal {

/// The measurements that end at rows `begin` up to `end`, and start no earlier than row `earliest`.
struct Rows {
  Index begin = 0;
  Index end = 0;
  Index earliest = 0;
  [[nodiscard]] Index size() const { return end - begin; }
};

/// The information about the six-vector in some rows. It takes no calibration and nominal noise, so that a window
/// scored now can be ranked against one scored long ago. Lengths are in metres.
using Excitation = Eigen::Matrix<double, 6, 6>;

inline constexpr int kShortLevels = 3;  ///< Measurements of up to four rows.

/// A table of measurements as the estimator sees it: numbered rows, one for each keyframe, that can be linearised at
/// any parameters. Each kind of measurement implements it, with its own model of noise. Nothing here may allocate.
class Residuals {
 public:
  virtual ~Residuals() = default;

  /// The rows that the table still holds.
  [[nodiscard]] virtual Index begin() const = 0;
  [[nodiscard]] virtual Index end() const = 0;
  /// On the reference's clock.
  [[nodiscard]] virtual double time(Index row) const = 0;
  /// Since the row before. A long wait between keyframes was mostly a stop, in which nothing ages or creeps.
  [[nodiscard]] double seconds_in_motion(Index row) const { return std::clamp(time(row) - time(row - 1), 0.0, 2.0); }

  [[nodiscard]] virtual NormalEquations linearise(Rows rows, const Parameters& parameters) const = 0;
  [[nodiscard]] virtual Excitation excitation(Index row) const = 0;
  /// The robust negative log-likelihood. With `short_only`, of measurements over few rows, which blur a change less.
  [[nodiscard]] virtual double cost(Rows rows, const Parameters& parameters, bool short_only) const = 0;
  [[nodiscard]] virtual Agreement agreement(Rows rows, const Parameters& parameters) const = 0;
  /// The root-mean-square translation and rotation residuals of an ordinary row.
  [[nodiscard]] virtual Eigen::Vector2d step_sigma() const = 0;

  /// The errors of the sensors that will not average out, given how these rows agreed.
  [[nodiscard]] virtual Systematic systematic(const Parameters& /*parameters*/, const Agreement& agreement) const {
    return {agreement.persistence.probability()};
  }
  /// The rows were corrected with the parameters that they were made under, and gain from being made again.
  [[nodiscard]] virtual bool is_provisional() const { return false; }
  /// Fills the fields of an estimate that belong to this kind.
  virtual void describe(const Assessment& /*assessment*/, Estimate& /*estimate*/) const {}

  /// Parameters close enough to iterate from. `current` is kept where the data has nothing clearly better.
  [[nodiscard]] virtual Parameters start(Rows /*rows*/, const Parameters& current, const Problem& /*problem*/) const {
    return current;
  }
  /// Its measurements span 1, 2, 4 … rows, and each such level has a noise of its own.
  [[nodiscard]] virtual int levels() const { return 1; }
  /// Moves one level's noise by `gain` of the way towards what these rows show.
  virtual void learn_noise(Rows /*rows*/, const Parameters& /*parameters*/, int /*level*/, double /*gain*/) {}
  /// How much further than the reference the sensor turned on the way into this row, even across a break.
  [[nodiscard]] virtual Vector3 rotation_step(Index /*row*/, const Parameters& /*parameters*/) const {
    return Vector3::Zero();
  }
};

}  // namespace fastcal
