#include "monitor/change_monitor.hpp"

namespace fastcal {
namespace {

constexpr double kAlarmChiSquared = 30.0;  // With six degrees of freedom, passed by chance once in 25,000 tries.

// After a rotation step less is asked for a while: a straight shows little of a knock about the heading.
constexpr double kAlarmChiSquaredAfterStep = 10.0;
constexpr Index kWaryRows = 80;

// Until its scores have shown otherwise, an odometry is taken to wander as real ones do.
constexpr double kUntriedInflation = 4.0;
constexpr double kUntriedBlocks = 3.0;

}  // namespace

Detection ChangeMonitor::review(const NullHypothesis& null, const NormalEquations& fresh, Rows newest) {
  const Assessment& known = null.assessment;
  const double inflation =
      (known.blocks * known.inflation + kUntriedBlocks * kUntriedInflation) / (known.blocks + kUntriedBlocks);
  const Wander wander{std::max(inflation, 1.0), known.persistence};
  score_test_.add(fresh, newest.begin, wander);
  const std::optional<RotationStep> step = newest_rotation_step(null, newest.begin);
  step_test_.add(null, fresh, step, wander);
  if (const std::optional<Detection> proof = step_test_.proof(null)) return *proof;
  if (step) wary_until_ = newest.end + kWaryRows;
  const bool wary = newest.end <= wary_until_;
  const ScoreTest::Pull pull = score_test_.strongest(null.problem, wary);
  if (pull.chi_squared < (wary ? kAlarmChiSquaredAfterStep : kAlarmChiSquared)) return {};
  Detection finding = test_for_change(null, std::max(pull.onset, null.recent.begin()), pull.wander);
  if (finding.kind == Detection::Kind::changed) wary_until_ = 0;
  return finding;
}

}  // namespace fastcal
