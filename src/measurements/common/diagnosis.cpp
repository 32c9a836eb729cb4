#include "measurements/common/diagnosis.hpp"

#include "measurements/common/offset_match.hpp"
#include "model/text.hpp"
#include "streams/unit_watch.hpp"

namespace fastcal {
namespace {

// By what factor a convention must lower the residual to be believed: the rarer the mistake, the more. A mistake that
// all the files share counts once. On correct public recordings no sound fit under another convention reached 2.
constexpr std::array<double, kConventions.size()> kSuspicion{1.0, 2.0, 2.0, 2.2, 2.0, 2.0, 2.2};
constexpr double kNoFit = 1e9;  // The residual of an attempt that is not rigid.

double suspicion(Convention convention) { return kSuspicion[static_cast<std::size_t>(convention)]; }

bool is_left_handed(Convention convention) {
  return convention == Convention::left_handed || convention == Convention::left_handed_angles;
}

/// Two inverted inputs fit as two literal ones do, and so do two mirrored ones. Rare mistakes do not come together.
bool go_together(Convention reference, Convention sensor) {
  if (reference == sensor) return reference != Convention::inverted && !is_left_handed(reference);
  return std::min(reference, sensor) == Convention::literal || std::max(reference, sensor) < Convention::left_handed;
}

/// The residual. The files as written compete even when they fit badly, since odometry fails far more often than it is
/// both misread and poor. Any other convention must fit fairly well.
double score_of(const CoarseFit& coarse, bool literal) {
  return coarse.has_data() && (literal || coarse.agreement.soundness() >= 0.5) ? coarse.residual : kNoFit;
}

struct Attempt {
  Convention convention = Convention::literal;
  OffsetMatch match;
};

/// One sensor against the reference.
class Pair {
 public:
  Pair(Prefix& reference, Prefix& sensor, const Kind& kind, const Problem& problem)
      : reference_(reference), sensor_(sensor), kind_(kind), problem_(problem) {
    peaks_ = peaks_under(Convention::literal, Convention::literal);
    literal_ = search(Convention::literal, Convention::literal);
  }

  [[nodiscard]] bool fits_literally() const {
    return literal_.match.ambiguous || (literal_.match.coarse.rigid() && literal_.match.coarse.conclusive);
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
      if (!sensor_.input().allows(convention) || !go_together(reference_convention, convention)) continue;
      const bool literal = convention == Convention::literal && reference_convention == convention;
      const Attempt attempt = literal ? literal_ : search(reference_convention, convention);
      const double score =
          score_of(attempt.match.coarse, literal) * (convention == reference_convention ? 1.0 : suspicion(convention));
      if (best.attempt.convention == reference_convention && score < kNoFit && !is_left_handed(convention))
        best.tied = best.tied || std::abs(std::log(score / best.score)) < std::log(kTie);
      if (score < best.score) best = {attempt, score, best.tied};
      if (literal && fits_literally()) break;
    }
    return best;
  }

 private:
  std::vector<OffsetCandidate> peaks_under(Convention reference_convention, Convention convention) {
    if (!problem_.layout.is_free(kOffset)) return {};
    return candidate_offsets(reference_.track(reference_convention), sensor_.track(convention));
  }
  Attempt search(Convention reference_convention, Convention convention) {
    const auto fit_at = [&](double offset) {
      return kind_.fit_coarsely(reference_.track(reference_convention), sensor_.track(convention), offset, problem_);
    };
    // Under all other conventions a sensor turns at the same speed, so its offsets are found once.
    const bool steps = reference_convention == Convention::steps || convention == Convention::steps;
    return {convention, match_offset(fit_at, steps ? peaks_under(reference_convention, convention) : peaks_, problem_)};
  }

  Prefix& reference_;
  Prefix& sensor_;
  const Kind& kind_;
  Problem problem_;
  std::vector<OffsetCandidate> peaks_;
  Attempt literal_;
};

/// A convention of the reference, with each sensor's best under it.
struct Hypothesis {
  std::vector<Attempt> attempts;  ///< The reference first.
  double log_score = 0.0;
  bool tied = false;  ///< Some sensor has a close second between its own poses as written and another convention.

  /// Of two inputs, this one is inverted and the two fit.
  [[nodiscard]] bool inverts(std::size_t input) const {
    return attempts.size() == 2 && attempts[input].convention == Convention::inverted &&
           attempts[1 - input].convention == Convention::literal && attempts[1].match.coarse.rigid();
  }
  [[nodiscard]] const Pose& mount() const { return attempts[1].match.coarse.T_reference_sensor; }
};

Hypothesis suppose(Convention reference_convention, std::vector<Pair>& pairs) {
  Hypothesis hypothesis{{{reference_convention, {}}}, std::log(suspicion(reference_convention))};
  for (Pair& pair : pairs) {
    const auto [attempt, score, tied] = pair.best(reference_convention);
    hypothesis.attempts.push_back(attempt);
    hypothesis.log_score += std::log(score);
    hypothesis.tied = hypothesis.tied || tied;
  }
  return hypothesis;
}

/// The same fit with the other of two inputs inverted, if the best hypothesis is of that sort.
std::vector<Hypothesis>::iterator find_twin(std::vector<Hypothesis>& ranked) {
  const std::size_t other = ranked[0].inverts(0) ? 1 : 0;
  if (!ranked[0].inverts(1 - other)) return ranked.end();
  return std::find_if(ranked.begin(), ranked.end(), [&](const Hypothesis& each) { return each.inverts(other); });
}

/// Of two inputs, the other could be the one that is inverted or mirrored.
void add_rival(Convention convention, const Input& other, const std::optional<Pose>& twin_mount, Finding& finding) {
  if (convention == Convention::left_handed) {
    finding.code = Code::convention_ambiguous;
    finding.sentence += ". If it is " + other.name + " that is left-handed, the answer is mirrored";
  } else if (convention == Convention::inverted && other.user_inverted) {
    add_second_inversion(other, finding);
  } else if (twin_mount) {
    add_tie(other.name, *twin_mount, finding);
  }
}

}  // namespace

bool guess_prefers(const Pose& guess, const Pose& rival, const Pose& mount) {
  // A guess's angles are often left at zero, so they decide only between positions that a tape measure cannot.
  const Vector6 to_rival = difference(rival, guess);
  const Vector6 to_mount = difference(mount, guess);
  return to_rival.norm() < to_mount.norm() &&
         to_rival.head<3>().norm() < std::max(kGuessSigmaM, 0.5 * to_mount.head<3>().norm());
}

void add_second_inversion(const Input& other, Finding& finding) {
  finding.code = Code::convention_ambiguous;
  finding.sentence += ". But two inverted inputs fit as two plain ones do: unless both are inverted, this is no mount";
  finding.remedies = {{", so drop ", Setting::invert, other.name}};
}

void add_tie(const std::string& rival, const Pose& T_reference_sensor, Finding& finding) {
  const auto three = [](const Vector3& values, double unit) {
    const Vector3 shown = (values / unit).array().round() * unit + 0.0;
    return rounded(shown.x(), 9) + " " + rounded(shown.y(), 9) + " " + rounded(shown.z(), 9);
  };
  finding.sentence += ". Inverting " + rival + " instead fits as well, and gives the other answer: x y z " +
                      three(T_reference_sensor.translation, 0.001) + ", roll pitch yaw " +
                      three(to_roll_pitch_yaw(T_reference_sensor.rotation) / kDegree, 0.1) +
                      " deg. Only if that is the mount, give a guess near it";
  finding.remedies = {{", or ", Setting::invert, rival},
                      {". Otherwise pin this answer with ", Setting::invert, finding.sensor}};
}

Diagnosis diagnose(std::vector<Prefix>& prefixes, const std::vector<const Kind*>& kinds, const Options& options) {
  Prefix& reference = prefixes[0];
  UnitWatch units;
  if (!reference.unit_m() && !is_inertial(reference.input().kind)) {
    const Track& track = reference.track();
    for (Index i = track.begin(); i < track.end(); ++i) units.add(track[i]);
  }
  std::vector<Pair> pairs;
  for (std::size_t i = 1; i < prefixes.size(); ++i) {
    Problem problem(options, prefixes[i].input().options, kinds[i - 1]->layout);
    if (kinds[i - 1]->compared_by == SensorKind::pose) problem.set_metre(units.metre());
    pairs.emplace_back(reference, prefixes[i], *kinds[i - 1], problem);
  }

  const bool vouched_for =
      std::any_of(pairs.begin(), pairs.end(), [](const Pair& pair) { return pair.fits_literally(); });
  std::vector<Hypothesis> ranked;
  for (const Convention convention : kConventions) {
    if (reference.input().allows(convention) && (convention == Convention::literal || !vouched_for))
      ranked.push_back(suppose(convention, pairs));
  }
  std::stable_sort(ranked.begin(), ranked.end(),
                   [](const auto& a, const auto& b) { return a.log_score < b.log_score; });

  // Where both worlds stand still, only the noise tells the twins apart. Odometry that drifts does by far more.
  std::optional<Pose> twin_mount;
  constexpr double kDriftShows = 10.0;
  if (const auto twin = find_twin(ranked); twin != ranked.end()) {
    const std::optional<Pose>& guess = prefixes[1].input().options.guess;
    const bool equal = twin->log_score - ranked[0].log_score < std::log(kDriftShows);
    // As a rule the sensor is inverted, as detectors need, unless that puts it further away than most rigs are long.
    constexpr double kUsualRigM = 5.0;
    const Hypothesis& of_sensor = twin->inverts(1) ? *twin : ranked[0];
    const Hypothesis& of_reference = twin->inverts(1) ? ranked[0] : *twin;
    const bool too_far =
        of_sensor.mount().translation.norm() > std::max(kUsualRigM, of_reference.mount().translation.norm());
    const Hypothesis& usual = too_far ? of_reference : of_sensor;
    const Hypothesis& other = too_far ? of_sensor : of_reference;
    const Hypothesis& chosen = guess && guess_prefers(*guess, other.mount(), usual.mount()) ? other : usual;
    if (equal && &chosen == &*twin) std::swap(ranked[0], *twin);
    if (equal) twin_mount = twin->mount();
    ranked.erase(twin);
  }

  // Either of two inputs could be the mirrored one, which the warning says.
  const Hypothesis& best = ranked[0];
  const auto mirrors = [](const Hypothesis& each) {
    return std::any_of(each.attempts.begin(), each.attempts.end(),
                       [](const Attempt& one) { return is_left_handed(one.convention); });
  };
  const auto rival =
      std::find_if(ranked.begin() + 1, ranked.end(), [&](const Hypothesis& each) { return !mirrors(each); });
  const bool tied = best.tied || (rival != ranked.end() && rival->log_score - best.log_score < std::log(kTie) &&
                                  rival->attempts.back().match.coarse.rigid());
  Diagnosis diagnosis;
  if (best.attempts[0].convention != Convention::inverted) diagnosis.metre = units.metre();
  if (tied) {
    diagnosis.findings.push_back({Code::convention_ambiguous,
                                  "",
                                  "another pose convention fits about as well as the one used, and gives another "
                                  "answer. Check how the poses are "
                                  "meant",
                                  {{", and pin it with ", Setting::invert}, {" or ", Setting::columns}}});
  }
  for (std::size_t i = 0; i < prefixes.size(); ++i) {
    const auto& [convention, match] = best.attempts[i];
    Input& input = prefixes[i].input();
    input.found_inverted = convention == Convention::inverted;
    diagnosis.inputs.push_back({convention, match.offset, i == 0 || match.coarse.rigid()});
    if (convention != Convention::literal) {
      Finding& finding = diagnosis.findings.emplace_back(input.describe(convention));
      if (prefixes.size() == 2) add_rival(convention, prefixes[1 - i].input(), twin_mount, finding);
    }
    if (!match.doubt.empty())
      FindingsAbout{input.name, diagnosis.findings}(Code::offset_ambiguous, match.doubt, match.remedies);
  }
  return diagnosis;
}

}  // namespace fastcal
