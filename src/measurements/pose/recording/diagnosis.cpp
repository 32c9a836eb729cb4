#include "measurements/pose/recording/diagnosis.hpp"

#include <array>

#include "measurements/pose/recording/offset_match.hpp"
#include "measurements/pose/unit_watch.hpp"

namespace fastcal {
namespace {

constexpr double kGoodMisfit = 0.02;  // So close a fit is no accident: no other convention is tried.
constexpr double kGoodTurnMisfit = 0.1;
constexpr double kOnTheSpotM = 0.04;  // Nor when the reference only turns: wrong conventions then fit as well as right.

// By what factor a convention must lower the residual to be believed: the rarer the mistake, the more. A mistake that
// all the files share counts once. On correct public recordings no sound fit under another convention reached 2.
constexpr std::array kSuspicion = {1.0, 2.0, 2.0, 2.2};
// Inverting either of two inputs fits, so only their noise tells them apart. It is more often the sensor's.
constexpr double kInvertedReference = 1.5;
constexpr double kFewKeyframes = 4.0;
constexpr double kTie = 1.5;
constexpr double kNoFit = 1e9;  // The residual of an attempt that is not rigid.

constexpr std::array kConventions = {Convention::literal, Convention::w_first, Convention::inverted,
                                     Convention::conjugated};

/// One input under each convention, cleaned when first needed.
class Candidates {
 public:
  Candidates(const Input& input, const std::vector<StampedPose>& poses, std::size_t limit, std::optional<double> unit)
      : input_(input), poses_(poses), limit_(limit), unit_(unit.value_or(1.0)) {}

  [[nodiscard]] bool allows(Convention convention) const {
    return convention == Convention::literal ||
           (!input_.reading_pinned && !(convention == Convention::w_first && input_.order_known));
  }
  const Track& track(Convention convention) {
    Logs& logs = logs_[static_cast<std::size_t>(convention)];
    if (logs.empty()) logs = clean(poses_, limit_, convention, unit_);
    return longest(logs);
  }

 private:
  const Input& input_;
  const std::vector<StampedPose>& poses_;
  std::size_t limit_;
  double unit_;
  std::array<Logs, kConventions.size()> logs_;
};

double suspicion(Convention convention) { return kSuspicion[static_cast<std::size_t>(convention)]; }

/// The residual. The files as written compete even when they fit badly, since odometry fails far more often than it is
/// both misread and poor. Any other convention must fit fairly well, and by more the fewer keyframes there are to show
/// it.
double score_of(const CoarseFit& coarse, bool literal) {
  if (literal) return coarse.has_data() ? coarse.residual : kNoFit;
  if (!coarse.has_data() || coarse.agreement.soundness() < 0.5) return kNoFit;
  return coarse.residual * (1.0 + kFewKeyframes / static_cast<double>(coarse.keyframes));
}

struct Attempt {
  Convention convention = Convention::literal;
  OffsetMatch match;
};

/// One sensor against the reference.
class Pair {
 public:
  Pair(Candidates& reference, Candidates sensor, const Problem& problem)
      : reference_(reference), sensor_(std::move(sensor)), problem_(problem) {
    // Every convention turns at the same speed, so the offsets are found once.
    if (problem.layout.is_free(kOffset))
      peaks_ = candidate_offsets(reference.track(Convention::literal), sensor_.track(Convention::literal));
    literal_ = search(Convention::literal, Convention::literal);
  }

  [[nodiscard]] bool fits_literally() const {
    if (literal_.match.ambiguous) return true;
    const CoarseFit& coarse = literal_.match.coarse;
    return coarse.rigid() && (coarse.travel < kOnTheSpotM ||
                              (coarse.agreement.misfits() < Eigen::Array2d(kGoodMisfit, kGoodTurnMisfit)).all());
  }

  struct Choice {
    Attempt attempt;
    double score = HUGE_VAL;  ///< Lower is likelier.
    bool tied = false;
  };
  /// The sensor's best convention, given the reference's.
  Choice best(Convention reference_convention) {
    Choice best{literal_};
    for (const Convention convention : kConventions) {
      // With both inverted, the fit is that of neither inverted, and gives the transform between the two worlds.
      if (!sensor_.allows(convention) || (convention == Convention::inverted && reference_convention == convention))
        continue;
      const bool literal = convention == Convention::literal && reference_convention == convention;
      const Attempt attempt = literal ? literal_ : search(reference_convention, convention);
      if (!literal && !can_be_compared(attempt)) continue;
      const double score =
          score_of(attempt.match.coarse, literal) * (convention == reference_convention ? 1.0 : suspicion(convention));
      if (best.attempt.convention == reference_convention && score < kNoFit)
        best.tied = best.tied || std::abs(std::log(score / best.score)) < std::log(kTie);
      if (score < best.score) best = {attempt, score, best.tied};
      if (literal && fits_literally()) break;
    }
    return best;
  }

 private:
  /// Inverting poses far from the origin makes keyframes of a motion that is too short to show anything as written.
  bool can_be_compared(const Attempt& attempt) {
    if (literal_.match.coarse.has_data() || !attempt.match.coarse.rigid()) return true;
    return fit_coarsely(reference_.track(Convention::literal), sensor_.track(Convention::literal),
                        attempt.match.offset.value_or(0.0), problem_)
        .has_data();
  }
  Attempt search(Convention reference_convention, Convention convention) {
    return {convention,
            match_offset(reference_.track(reference_convention), sensor_.track(convention), peaks_, problem_)};
  }

  Candidates& reference_;
  Candidates sensor_;
  Problem problem_;
  std::vector<OffsetCandidate> peaks_;
  Attempt literal_;
};

/// A convention of the reference, with each sensor's best under it.
struct Hypothesis {
  std::vector<InputDiagnosis> inputs;
  double log_score = 0.0;
  bool tied = false;  ///< Some sensor has a close second between its own poses as written and another convention.
};

Hypothesis suppose(Convention reference_convention, std::vector<Pair>& pairs) {
  Hypothesis hypothesis{{{reference_convention, 0.0, true}}, std::log(suspicion(reference_convention))};
  if (reference_convention == Convention::inverted) hypothesis.log_score += std::log(kInvertedReference);
  for (Pair& pair : pairs) {
    const auto [attempt, score, tied] = pair.best(reference_convention);
    const OffsetMatch& match = attempt.match;
    hypothesis.inputs.push_back({attempt.convention, match.offset, match.coarse.rigid(), match.doubt});
    hypothesis.log_score += std::log(score);
    hypothesis.tied = hypothesis.tied || tied;
  }
  return hypothesis;
}

std::string describe(const std::string& name, Convention convention) {
  const auto columns = [&](const char* list) { return "--columns \"" + name + "=t x y z " + list + "\""; };
  const std::string start = name + ": its poses fit only when read as ";
  if (convention == Convention::inverted)
    return start + "inverted (T_sensor_world), so they were. Pin that with --invert " + name;
  if (convention == Convention::w_first)
    return start + "quaternions with w first, so they were. Pin that with " + columns("qw qx qy qz");
  return start + "conjugated (JPL) quaternions, so they were. Pin that with " + columns("-qx -qy -qz qw");
}

}  // namespace

Diagnosis diagnose(const std::vector<Input>& inputs, const std::vector<std::vector<StampedPose>>& poses,
                   const std::vector<std::size_t>& lengths, const Options& options) {
  Candidates reference(inputs[0], poses[0], lengths[0], stated_unit(options, nullptr));
  UnitWatch units;
  const Track& track = reference.track(Convention::literal);
  for (Index i = track.begin(); i < track.end() && !stated_unit(options, nullptr); ++i) units.add(track[i]);
  std::vector<Pair> pairs;
  for (std::size_t i = 1; i < inputs.size(); ++i) {
    Problem problem(options, inputs[i].options);
    problem.set_metre(units.metre());
    pairs.emplace_back(reference, Candidates(inputs[i], poses[i], lengths[i], inputs[i].options.unit_m), problem);
  }

  const bool vouched_for =
      std::any_of(pairs.begin(), pairs.end(), [](const Pair& pair) { return pair.fits_literally(); });
  std::vector<Hypothesis> hypotheses;
  for (const Convention convention : kConventions) {
    if (reference.allows(convention) && (convention == Convention::literal || !vouched_for))
      hypotheses.push_back(suppose(convention, pairs));
  }
  std::stable_sort(hypotheses.begin(), hypotheses.end(),
                   [](const auto& a, const auto& b) { return a.log_score < b.log_score; });

  Diagnosis diagnosis{hypotheses[0].inputs, {}};
  if (hypotheses[0].inputs[0].convention != Convention::inverted) diagnosis.metre = units.metre();
  const bool close_rival = hypotheses.size() > 1 && hypotheses[1].log_score - hypotheses[0].log_score < std::log(kTie);
  diagnosis.tied = hypotheses[0].tied || (close_rival && hypotheses[1].inputs.back().fits);
  if (diagnosis.tied) {
    diagnosis.warnings.emplace_back(
        "another pose convention fits about as well as the one used, and gives another answer. Check how the poses are "
        "meant, and pin it with --invert or --columns");
  }
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const Convention convention = diagnosis.inputs[i].convention;
    if (convention != Convention::literal) diagnosis.warnings.push_back(describe(inputs[i].name, convention));
    if (!diagnosis.inputs[i].doubt.empty())
      diagnosis.warnings.push_back(inputs[i].name + ": " + diagnosis.inputs[i].doubt);
  }
  return diagnosis;
}

}  // namespace fastcal
