#include "recording/diagnosis.hpp"

#include <array>

#include "recording/offset_match.hpp"

namespace fastcal {
namespace {

constexpr double kGoodMisfit = 0.02;  // So close a fit is no accident: no other reading is tried.
constexpr double kGoodTurnMisfit = 0.1;
constexpr double kOnTheSpotM = 0.04;  // Nor when the reference only turns: wrong readings then fit as well as right.

// By what factor a reading must lower the residual to be believed: the rarer the mistake, the more. A mistake that
// all the files share counts once.
constexpr std::array kSuspicion = {1.0, 2.0, 2.5, 3.0};
constexpr double kDecisiveShare = 0.75;  // Of fifteen wrong readings, one may be barely rigid by chance.
constexpr double kTie = 1.3;
constexpr double kNoFit = 1e9;  // The residual of an attempt that is not rigid.

constexpr std::array kReadings = {Reading::literal, Reading::w_first, Reading::inverted, Reading::conjugated};

/// One input under each reading, cleaned when first needed.
class Readings {
 public:
  Readings(const Input& input, const std::vector<StampedPose>& poses, std::size_t limit)
      : input_(input), poses_(poses), limit_(limit) {}

  [[nodiscard]] bool allows(Reading reading) const {
    return reading == Reading::literal ||
           (!input_.reading_pinned && !(reading == Reading::w_first && input_.order_known));
  }
  const Track& track(Reading reading) {
    Logs& logs = logs_[static_cast<std::size_t>(reading)];
    if (logs.empty()) logs = clean(poses_, limit_, reading);
    return longest(logs);
  }

 private:
  const Input& input_;
  const std::vector<StampedPose>& poses_;
  std::size_t limit_;
  std::array<Logs, kReadings.size()> logs_;
};

double suspicion(Reading reading) { return kSuspicion[static_cast<std::size_t>(reading)]; }

struct Attempt {
  Reading reading = Reading::literal;
  OffsetMatch match;
};

/// One sensor against the reference.
class Pair {
 public:
  Pair(Readings& reference, Readings sensor, const Problem& problem)
      : reference_(reference), sensor_(std::move(sensor)), problem_(problem) {
    // Every reading turns at the same speed, so the offsets are found once.
    if (problem.offset_free)
      peaks_ = candidate_offsets(reference.track(Reading::literal), sensor_.track(Reading::literal));
    literal_ = search(Reading::literal, Reading::literal);
  }

  [[nodiscard]] bool fits_literally() const {
    if (literal_.match.ambiguous) return true;
    const Trial& trial = literal_.match.trial;
    return trial.rigid() && (trial.travel < kOnTheSpotM ||
                             (trial.agreement.misfits() < Eigen::Array2d(kGoodMisfit, kGoodTurnMisfit)).all());
  }

  /// The sensor's best reading, given the reference's, and its score: lower is likelier.
  std::pair<Attempt, double> best(Reading reference_reading) {
    std::pair<Attempt, double> best{literal_, HUGE_VAL};
    for (const Reading reading : kReadings) {
      // With both inverted, the fit is that of neither inverted, and gives the transform between the two worlds.
      if (!sensor_.allows(reading) || (reading == Reading::inverted && reference_reading == reading)) continue;
      const bool literal = reading == Reading::literal && reference_reading == reading;
      const Attempt attempt = literal ? literal_ : search(reference_reading, reading);
      const bool fits =
          attempt.match.trial.rigid() && (literal || attempt.match.trial.agreement.reaches(kDecisiveShare));
      const double score =
          (fits ? attempt.match.trial.residual : kNoFit) * (reading == reference_reading ? 1.0 : suspicion(reading));
      if (score < best.second) best = {attempt, score};
      if (literal && fits_literally()) break;
    }
    return best;
  }

 private:
  Attempt search(Reading reference_reading, Reading reading) {
    return {reading, match_offset(reference_.track(reference_reading), sensor_.track(reading), peaks_, problem_)};
  }

  Readings& reference_;
  Readings sensor_;
  Problem problem_;
  std::vector<OffsetCandidate> peaks_;
  Attempt literal_;
};

/// A reading of the reference, with each sensor's best under it.
struct Hypothesis {
  std::vector<InputDiagnosis> inputs;
  double log_score = 0.0;

  [[nodiscard]] bool literal() const {
    return std::all_of(inputs.begin(), inputs.end(),
                       [](const auto& input) { return input.reading == Reading::literal; });
  }
};

Hypothesis suppose(Reading reference_reading, std::vector<Pair>& pairs) {
  Hypothesis hypothesis{{{reference_reading, 0.0, true}}, std::log(suspicion(reference_reading))};
  for (Pair& pair : pairs) {
    const auto [attempt, score] = pair.best(reference_reading);
    const OffsetMatch& match = attempt.match;
    hypothesis.inputs.push_back({attempt.reading, match.offset, match.trial.rigid(), match.doubt});
    hypothesis.log_score += std::log(score);
  }
  return hypothesis;
}

std::string describe(const std::string& name, Reading reading) {
  const auto columns = [&](const char* list) { return "--columns \"" + name + "=t x y z " + list + "\""; };
  const std::string start = name + ": its poses fit only when read as ";
  if (reading == Reading::inverted)
    return start + "inverted (T_sensor_world), so they were. Pin that with --invert " + name;
  if (reading == Reading::w_first)
    return start + "quaternions with w first, so they were. Pin that with " + columns("qw qx qy qz");
  return start + "conjugated (JPL) quaternions, so they were. Pin that with " + columns("-qx -qy -qz qw");
}

}  // namespace

Diagnosis diagnose(const std::vector<Input>& inputs, const std::vector<std::vector<StampedPose>>& poses,
                   const std::vector<std::size_t>& lengths, const Options& options) {
  Readings reference(inputs[0], poses[0], lengths[0]);
  std::vector<Pair> pairs;
  for (std::size_t i = 1; i < inputs.size(); ++i) {
    pairs.emplace_back(reference, Readings(inputs[i], poses[i], lengths[i]), Problem(options, inputs[i].options));
  }

  const bool vouched_for =
      std::any_of(pairs.begin(), pairs.end(), [](const Pair& pair) { return pair.fits_literally(); });
  std::vector<Hypothesis> hypotheses;
  for (const Reading reading : kReadings) {
    if (reference.allows(reading) && (reading == Reading::literal || !vouched_for))
      hypotheses.push_back(suppose(reading, pairs));
  }
  std::stable_sort(hypotheses.begin(), hypotheses.end(),
                   [](const auto& a, const auto& b) { return a.log_score < b.log_score; });

  Diagnosis diagnosis{hypotheses[0].inputs, {}};
  if (!hypotheses[0].literal() && hypotheses.size() > 1 &&
      hypotheses[1].log_score - hypotheses[0].log_score < std::log(kTie)) {
    diagnosis.warnings.push_back("another reading of " + inputs[0].name +
                                 " fits about as well as the one used, and gives another answer. Check how the poses "
                                 "are meant, and pin it with --invert or --columns");
  }
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const Reading reading = diagnosis.inputs[i].reading;
    if (reading != Reading::literal) diagnosis.warnings.push_back(describe(inputs[i].name, reading));
    if (!diagnosis.inputs[i].doubt.empty())
      diagnosis.warnings.push_back(inputs[i].name + ": " + diagnosis.inputs[i].doubt);
  }
  return diagnosis;
}

}  // namespace fastcal
