#include "recording/diagnosis.hpp"

#include <array>

#include "recording/clock_offset.hpp"
#include "recording/trial.hpp"

namespace fastcal {
namespace {

constexpr double kGoodMisfit = 0.03;     // So close a fit is no accident: nothing else is tried.
constexpr double kMaxMisfitLeft = 0.5;   // Another reading or offset must leave this share of the misfit, at most.
constexpr double kNearZeroOffset = 1.0;  // Seconds: an offset this small needs no defence against zero.
constexpr double kTie = 1.5;             // Residuals within this factor do not tell two readings apart.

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

struct Attempt {
  Reading reading = Reading::literal;
  std::optional<double> offset;
  Trial trial;
};

/// One sensor against the reference.
class Pair {
 public:
  Pair(Readings& reference, Readings sensor, const Problem& problem)
      : reference_(reference), sensor_(std::move(sensor)), problem_(problem) {
    // Every reading turns at the same speed, so the offsets are found once.
    if (problem.offset_free) {
      const std::vector<double> peaks =
          candidate_offsets(reference.track(Reading::literal), sensor_.track(Reading::literal));
      if (peaks.empty() || std::abs(peaks.front()) > kNearZeroOffset) offsets_.emplace_back();
      offsets_.insert(offsets_.end(), peaks.begin(), peaks.end());
    } else {
      offsets_.emplace_back(problem.anchor.offset);
    }
    literal_ = attempt(Reading::literal, Reading::literal);
  }

  [[nodiscard]] const Attempt& literal() const { return literal_; }

  /// The sensor's best reading, given the reference's.
  Attempt best(Reading reference_reading) {
    Attempt best = reference_reading == Reading::literal ? literal_ : attempt(reference_reading, Reading::literal);
    const double to_beat = kMaxMisfitLeft * best.trial.misfit();
    if (best.trial.misfit() < kGoodMisfit) return best;
    for (const Reading reading : kReadings) {
      if (reading == Reading::literal || !sensor_.allows(reading)) continue;
      const Attempt other = attempt(reference_reading, reading);
      if (other.trial.agreement.rigid() && other.trial.misfit() < std::min(to_beat, best.trial.misfit())) best = other;
    }
    return best;
  }

 private:
  /// The best offset under these readings. The stamps as they stand come first, and keep their place on a near tie.
  Attempt attempt(Reading reference_reading, Reading reading) {
    std::optional<Attempt> best;
    for (const std::optional<double>& offset : offsets_) {
      const Trial trial =
          try_fit(reference_.track(reference_reading), sensor_.track(reading), offset.value_or(0.0), problem_);
      const bool overlap_at_last = best && !best->trial.has_data() && trial.has_data();
      if (!best || overlap_at_last ||
          (trial.agreement.rigid() && trial.misfit() < kMaxMisfitLeft * best->trial.misfit())) {
        best = {reading, offset, trial};
      }
      if (offset && best->trial.has_data() && best->trial.agreement.share() > kSureShare) break;
    }
    return best.value_or(Attempt{});
  }

  static constexpr double kSureShare = 0.9;  // A peak that fits this well ends the search.

  Readings& reference_;
  Readings sensor_;
  Problem problem_;
  std::vector<std::optional<double>> offsets_;
  Attempt literal_;
};

/// A reading of the reference, with each sensor's best under it.
struct Hypothesis {
  Reading reference = Reading::literal;
  std::vector<Attempt> sensors;
  double misfit = 0.0;
  double residual = 0.0;
  bool rigid = true;
};

Hypothesis suppose(Reading reference_reading, std::vector<Pair>& pairs) {
  Hypothesis hypothesis{reference_reading, {}};
  for (Pair& pair : pairs) {
    const Attempt& attempt = hypothesis.sensors.emplace_back(pair.best(reference_reading));
    hypothesis.misfit += attempt.trial.misfit();
    hypothesis.residual += attempt.trial.residual;
    hypothesis.rigid = hypothesis.rigid && attempt.trial.agreement.rigid();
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

  Hypothesis chosen = suppose(Reading::literal, pairs);
  Diagnosis diagnosis;
  const bool vouched_for = std::any_of(pairs.begin(), pairs.end(),
                                       [](const Pair& pair) { return pair.literal().trial.misfit() < kGoodMisfit; });
  for (const Reading reading : kReadings) {
    if (vouched_for || reading == Reading::literal || !reference.allows(reading)) continue;
    Hypothesis other = suppose(reading, pairs);
    // Inverting the reference where the sensors should be inverted fits too, and gives the transform between the two
    // worlds. But inverted poses magnify noise by the distance from the origin, so the residuals tell.
    const bool mirror = reading == Reading::inverted && chosen.reference == Reading::literal &&
                        std::all_of(chosen.sensors.begin(), chosen.sensors.end(),
                                    [](const Attempt& sensor) { return sensor.reading == Reading::inverted; });
    const bool both_inverted = reading == Reading::inverted &&
                               std::any_of(other.sensors.begin(), other.sensors.end(),
                                           [](const Attempt& sensor) { return sensor.reading == Reading::inverted; });
    if (!other.rigid) continue;
    if (mirror && !both_inverted) {
      if (std::max(other.residual, chosen.residual) < kTie * std::min(other.residual, chosen.residual)) {
        diagnosis.warnings.push_back(
            "inverting " + inputs[0].name +
            " instead fits about as well, and gives another answer. Say which is inverted with --invert NAME");
      }
      if (other.residual < chosen.residual) chosen = std::move(other);
    } else if (other.misfit < kMaxMisfitLeft * chosen.misfit && !(both_inverted && chosen.rigid)) {
      chosen = std::move(other);
    }
  }

  diagnosis.inputs.push_back({chosen.reference, 0.0, true});
  for (const Attempt& sensor : chosen.sensors) {
    diagnosis.inputs.push_back(
        {sensor.reading, sensor.offset, sensor.trial.has_data() && sensor.trial.agreement.rigid()});
  }
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const Reading reading = diagnosis.inputs[i].reading;
    if (reading != Reading::literal) diagnosis.warnings.push_back(describe(inputs[i].name, reading));
  }
  return diagnosis;
}

}  // namespace fastcal
