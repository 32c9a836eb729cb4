#pragma once

#include <array>
#include <optional>

#include "estimation/assessment.hpp"
#include "geometry/time.hpp"

namespace fastcal {

/// How far an odometry strays with nothing moved.
struct Wander {
  double inflation = 1.0;    ///< As in Uncertainty.
  double persistence = 0.0;  ///< As in Systematic.

  /// Until its scores have shown otherwise, an odometry is taken to wander as real ones do.
  static Wander of(const Assessment& known);
};

/// The cheap first stage of change detection: do the newest windows, taken together, pull away from the estimate?
/// It tries doubling numbers of them, which loses little power.
class ScoreTest {
 public:
  static constexpr Index kWindows = 32;

  struct Pull {
    double chi_squared = 0.0;
    Vector6 step = Vector6::Zero();
    Index onset = 0;
    Wander wander;  ///< As it was at the onset. A change would have raised it since.
  };

  /// `fresh` is the equations of the rows from `begin` on, about the estimate that held before they were seen.
  void add(const NormalEquations& fresh, Index begin, const Wander& wander);
  /// Unless `thorough`, the long lengths, which change slowly, take turns.
  [[nodiscard]] Pull strongest(const Layout& layout, bool thorough) const;
  /// What the shifts that the windows suggest add to the covariance of the mount, for as long as none is proven.
  [[nodiscard]] Matrix6 doubt(const Problem& problem) const;
  void clear() { count_ = 0; }
  void visit(Archive& archive, const SavedLayout& saved);

 private:
  struct Window {
    Matrix information;
    Vector gradient;
    Wander wander;
    Index begin = 0;
  };
  [[nodiscard]] const Window& window(Index age) const {
    return windows_[static_cast<std::size_t>((count_ - 1 - age) % kWindows)];
  }

  std::array<Window, kWindows> windows_;
  Index count_ = 0;
};

}  // namespace fastcal
