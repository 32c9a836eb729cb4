#include "measurements/common/diagnosis.hpp"

#include "model/text.hpp"

namespace fastcal {
namespace {

constexpr double kNoFit = 1e9;  // The residual of an attempt that is not rigid.
// Where both worlds stand still, only the noise tells the twins apart. Odometry that drifts does by more than this.
constexpr double kDriftShows = 10.0;

/// Two inverted inputs fit as two literal ones do, and so do two mirrored ones. Rare mistakes do not come together.
bool go_together(const Reading& reference, const Reading& sensor) {
  if ((reference.inverted && sensor.inverted) || (reference.is_left_handed() && sensor.is_left_handed())) return false;

  if (reference.convention == Convention::literal || sensor.convention == Convention::literal) return true;
  return reference.has_convention_of(sensor) || !(reference.is_rare() || sensor.is_rare());
}

/// The most by which another reading might still lower the residual.
double room_after(const OffsetMatch& match, bool of_stations) {
  constexpr double kHealthyRoom = 1.7;
  if (match.ambiguous || (match.coarse.rigid() && match.coarse.conclusive)) return 1.0;
  return match.coarse.rigid() && match.coarse.agreement.healthy() && !of_stations ? kHealthyRoom : HUGE_VAL;
}

/// Appends each sensor's best reading under that of the reference, and each close second to it. Readings with more
/// mistakes than `most` could not win, and are not tried.
void suppose(const ReadingSearch& search, const Reading& of_reference, double& most, std::vector<Diagnosis>& ranked) {
  const double log_odds = std::log(search.odds);
  Diagnosis best{{of_reference}, {{}}, log_odds * of_reference.mistakes};
  std::vector<Diagnosis> seconds;
  double all_mistakes = of_reference.mistakes;
  double least_room = HUGE_VAL;
  for (std::size_t input = 1; input < search.inputs.size(); ++input) {
    std::vector<std::tuple<double, double, const Reading*, OffsetMatch>> tried;
    double own_most = most;
    for (const Reading& own : search.readings[input]) {
      // A mistake that all the files share counts once.
      const bool shared = own.convention != Convention::literal && own.has_convention_of(of_reference);
      const double mistakes = shared ? std::max(own.mistakes - of_reference.mistakes, 0.0) : own.mistakes;
      if (!tried.empty() && (of_reference.mistakes + mistakes > own_most || !go_together(of_reference, own))) continue;
      const OffsetMatch match = search.fit(input, of_reference, own);
      // The files as written compete even when they fit badly, since odometry fails far more often than it is both
      // misread and poor. Any other reading must fit fairly well.
      const double all = of_reference.mistakes + mistakes;
      const bool counts = match.coarse.has_data && (all == 0.0 || match.coarse.agreement.soundness() >= 0.5);
      tried.emplace_back(std::log(counts ? match.coarse.residual : kNoFit) + log_odds * mistakes, mistakes, &own,
                         match);
      own_most = std::min(own_most, all + std::log(kTie * room_after(match, search.of_stations)) / log_odds);
    }
    std::stable_sort(tried.begin(), tried.end(), [](auto& a, auto& b) { return std::get<0>(a) < std::get<0>(b); });
    const auto extend = [&](Diagnosis& one, std::size_t rank) {
      const auto& [log_score, mistakes, reading, match] = tried[rank];
      one.readings.push_back(*reading), one.matches.push_back(match), one.log_score += log_score;
    };
    for (Diagnosis& second : seconds) extend(second, 0);
    for (std::size_t rank = 1; rank < tried.size(); ++rank) {
      if (std::get<0>(tried[rank]) < std::get<0>(tried[0]) + std::log(kTie)) extend(seconds.emplace_back(best), rank);
    }
    extend(best, 0);
    all_mistakes += std::get<1>(tried[0]);
    least_room = std::min(least_room, room_after(best.matches.back(), search.of_stations));
  }
  most = std::min(most, all_mistakes + std::log(kTie * least_room) / log_odds);
  ranked.push_back(std::move(best));
  ranked.insert(ranked.end(), seconds.begin(), seconds.end());
}

const Pose& mount_of(const Diagnosis& one, std::size_t input = 1) {
  return one.matches[input].coarse.T_reference_sensor;
}

/// As a rule the sensor is inverted, as detectors need, unless that puts it further away than most rigs are long.
void settle_twins(const ReadingSearch& search, std::vector<Diagnosis>& ranked) {
  Diagnosis& best = ranked[0];
  const auto twin = std::find_if(ranked.begin() + 1, ranked.end(), [&](const Diagnosis& other) {
    const auto is_twin = [&](std::size_t input) {
      return other.readings[input].has_convention_of(best.readings[input]) &&
             other.readings[input].inverted != best.readings[input].inverted;
    };
    return other.readings.size() == 2 && is_twin(0) && is_twin(1) && other.matches[1].coarse.rigid();
  });
  if (twin == ranked.end()) return;
  if (twin->log_score - best.log_score < std::log(kDriftShows)) {
    if (twin->readings[1].inverted) std::swap(best, *twin);
    const double length = mount_of(best).translation.norm();
    if (!search.of_stations && length > std::max(kUsualRigM, mount_of(*twin).translation.norm()))
      std::swap(best, *twin);
    const std::optional<Pose>& guess = search.inputs[1]->options.guess;
    if (guess && guess_prefers(*guess, mount_of(*twin), mount_of(best))) std::swap(best, *twin);
    best.twin_mount = mount_of(*twin);
  }
  ranked.erase(twin);
}

void tell_of_inversion(const ReadingSearch& search, const Diagnosis& diagnosis, std::size_t index, Findings& findings) {
  const Input& input = *search.inputs[index];
  const Input& other = *search.inputs[index == 0 ? 1 : 0];
  const bool usual = search.of_stations && index > 0 && !input.eye_to_hand.value_or(false);
  FindingsAbout{input.name, findings}(
      Code::convention_inferred,
      std::string("its poses were read as inverted (T_sensor_world), ") +
          (usual ? "as is usual for a detector's output, the board in the camera" : "since they do not fit as written"),
      {{". Pin that with ", Setting::invert, input.name}});
  Finding& finding = findings.back();
  const auto three = [](const Vector3& values, double unit) {
    const Vector3 shown = (values / unit).array().round() * unit + 0.0;
    return rounded(shown.x(), 9) + " " + rounded(shown.y(), 9) + " " + rounded(shown.z(), 9);
  };
  if (other.user_inverted && (search.of_stations || search.inputs.size() == 2)) {
    finding.code = Code::convention_ambiguous;
    finding.sentence +=
        ". But two inverted inputs fit as two plain ones do: unless both are inverted, this is no mount";
    finding.remedies = {{", so drop ", Setting::invert, other.name}};
  } else if (const std::optional<Pose>& twin = diagnosis.twin_mount) {
    finding.sentence += ". Inverting " + other.name + " instead fits as well, and gives the other answer: x y z " +
                        three(twin->translation, 0.001) + ", roll pitch yaw " +
                        three(to_roll_pitch_yaw(twin->rotation) / kDegree, 0.1) +
                        " deg. Only if that is the mount, give a guess near it";
    finding.remedies = {{", or ", Setting::invert, other.name},
                        {". Otherwise pin this answer with ", Setting::invert, input.name}};
  }
  // Turning on a floor hides a third mistake, such as positions of the wrong sign.
  if (!search.of_stations && diagnosis.readings[index].convention == Convention::conjugated)
    finding.code = Code::convention_ambiguous;
}

}  // namespace

bool guess_prefers(const Pose& guess, const Pose& rival, const Pose& mount) {
  // A guess's angles are often left at zero, so they decide only between positions that a tape measure cannot.
  const Vector6 to_rival = difference(rival, guess);
  const Vector6 to_mount = difference(mount, guess);
  return to_rival.norm() < to_mount.norm() &&
         to_rival.head<3>().norm() < std::max(kGuessSigmaM, 0.5 * to_mount.head<3>().norm());
}

Diagnosis diagnose(ReadingSearch search) {
  for (std::vector<Reading>& readings : search.readings)
    std::stable_sort(readings.begin(), readings.end(), [](auto& a, auto& b) { return a.mistakes < b.mistakes; });
  std::vector<Diagnosis> ranked;
  double most = HUGE_VAL;
  for (const Reading& reading : search.readings[0]) {
    if (reading.mistakes <= most) suppose(search, reading, most, ranked);
  }
  std::stable_sort(ranked.begin(), ranked.end(), [](auto& a, auto& b) { return a.log_score < b.log_score; });
  settle_twins(search, ranked);

  Diagnosis& best = ranked[0];
  const Options usual;
  for (const Diagnosis& rival : ranked) {
    // Either of two inputs could be the mirrored one, which the warning about that says.
    const auto mirrors = [](const Reading& one) { return one.is_left_handed(); };
    if (rival.log_score - best.log_score > std::log(kTie) ||
        std::any_of(rival.readings.begin(), rival.readings.end(), mirrors))
      continue;
    for (std::size_t input = 1; input < search.inputs.size(); ++input) {
      const Vector6 apart = difference(mount_of(rival, input), mount_of(best, input));
      best.tied |= rival.matches[input].coarse.rigid() && Problem(usual, {}).counts_as_change(apart);
    }
  }
  for (std::size_t i = 0; i < search.inputs.size(); ++i) search.inputs[i]->found_inverted = best.readings[i].inverted;
  return best;
}

void tell_of_readings(const ReadingSearch& search, const Diagnosis& diagnosis, Findings& findings) {
  if (diagnosis.tied) {
    findings.push_back({Code::convention_ambiguous,
                        "",
                        "another convention fits about as well as the one used, and gives another answer. Check how "
                        "the inputs are meant",
                        {{", and pin it with ", Setting::invert}, {" or ", Setting::columns}}});
  }
  for (std::size_t i = 0; i < search.inputs.size(); ++i) {
    const Reading& reading = diagnosis.readings[i];
    if (reading.convention != Convention::literal) {
      Finding& finding = findings.emplace_back(search.inputs[i]->describe(reading));
      const bool mirrors = reading.convention == Convention::left_handed || reading.imu_factors.head<3>().sum() < 0.0;
      if (mirrors && search.inputs.size() == 2) {
        finding.code = Code::convention_ambiguous;
        finding.sentence += ". If it is " + search.inputs[1 - i]->name + " that is left-handed, the answer is mirrored";
      } else if (reading.imu_factors[1] < 0.0 && reading.imu_factors[4] < 0.0) {
        finding.code = Code::convention_ambiguous;
        finding.sentence += ". Its axes are left-handed, and flipping x or z instead would fit as well";
      }
    }
    if (reading.inverted) tell_of_inversion(search, diagnosis, i, findings);
    const OffsetMatch& match = diagnosis.matches[i];
    if (!match.doubt.empty())
      FindingsAbout{search.inputs[i]->name, findings}(Code::offset_ambiguous, match.doubt, match.remedies);
  }
}

}  // namespace fastcal
