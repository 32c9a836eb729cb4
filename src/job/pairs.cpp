#include "job/pairs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "io/escape.hpp"
#include "model/status.hpp"
#include "rig/joints.hpp"
#include "rig/rulers.hpp"
#include "rig/wheels.hpp"
#include "write/flags.hpp"

namespace fastcal::job {
namespace {

constexpr std::size_t kMostPartners = 3;  // To try for each sensor that failed, so that the cost stays linear.

bool has_code(const Result& result, Code code) {
  return std::any_of(result.diagnostics.begin(), result.diagnostics.end(),
                     [&](const Diagnostic& one) { return one.code == to_string(code); });
}

/// The user has described a sensor relative to this very reference.
bool is_tied_to_reference(const Session& session) {
  const std::vector<Input>& inputs = session.rig.opened.inputs;
  return std::any_of(inputs.begin() + 1, inputs.end(), [&](const Input& input) {
    const SensorOptions given = session.settings.sensor_options(input.name);
    return given.guess || given.time_offset || given.scale;
  });
}

/// From the tapes. `order` may leave inputs out.
Star fit_star(Session& session, const std::vector<std::size_t>& order, report::Recorder* recorder = nullptr) {
  const io::Placement placement = session.placement(order);
  std::vector<Input> inputs;
  for (const std::size_t input : order) {
    Input& one = inputs.emplace_back(session.tapes.value().rewound(input));
    one.options = session.settings.sensor_options(one.name);
    if (order[0] != 0) one.options.time_offset = one.options.scale = std::nullopt;
    if (input == 0) one.options.unit_m = stated_unit(session.settings.options_for(one.name), nullptr);
    one.options.guess = placement.guess(inputs.size() - 1);
    if (recorder != nullptr && inputs.size() > 1) recorder->add_sensor(one.name);
  }
  Star star{order, {}};
  ReplayHooks hooks;
  hooks.spell = io::spell_as_flag;
  hooks.workers = &session.workers;
  hooks.assessments = &star.assessments;
  hooks.trace = recorder;
  if (recorder != nullptr) hooks.on_update = [&](const Estimate& estimate) { recorder->update(estimate); };
  hooks.on_progress = [&](const Calibrator& /*calibrator*/, bool /*finished*/) { return session.progress.report(); };
  Options options = session.settings.options_for(inputs[0].name);
  options.reference_unit_m = inputs[0].options.unit_m.value_or(0.0);
  star.result = replay(inputs, options, session.settings.mode(), hooks);
  if (session.progress.was_stopped()) throw Progress::Stopped{};
  return star;
}

/// Empty for inputs that cannot be compared in this order, though they could in the user's.
std::optional<Star> try_star(Session& session, const std::vector<std::size_t>& order) try {
  Star star = fit_star(session, order);
  const bool is_plain = !star.assessments.empty() && !has_code(star.result, Code::convention_inferred);
  return is_plain && is_trustworthy(star.result.sensors[0].status) ? std::optional(std::move(star)) : std::nullopt;
} catch (const Error&) {
  return std::nullopt;
}

Star fit_given_again(Session& session, Findings& findings) {
  if (!session.request.history.empty() || !session.request.state.path.empty())
    findings.push_back({Code::setting_unused, "",
                        "the result is a second fit, so it does not follow from the history or the state, which are of "
                        "the inputs as they were recorded"});
  std::vector<std::size_t> order(session.rig.opened.inputs.size());
  std::iota(order.begin(), order.end(), 0);
  return fit_star(session, order, session.recorder ? &session.recorder.emplace() : nullptr);
}

/// The star about the robot's body, if that is another input and the two are plainly comparable.
Star about_hub(Session& session, const Star& given) {
  const io::Placement placement = session.placement();
  const std::size_t hub = io::choose_anchor(placement, given.result);
  const auto is_turned = [](const io::PlacedInput& one) { return one.found_inverted || one.report->inverted; };
  if (hub == 0 || !session.tapes.value().are_whole() || placement.inputs()[hub].report->kind != SensorKind::pose ||
      !session.request.state.path.empty() || is_tied_to_reference(session) ||
      has_code(given.result, Code::convention_inferred) ||
      std::any_of(placement.inputs().begin(), placement.inputs().end(), is_turned))
    return given;
  std::vector<std::size_t> order = given.order;
  std::rotate(order.begin(), order.begin() + static_cast<std::ptrdiff_t>(hub),
              order.begin() + static_cast<std::ptrdiff_t>(hub) + 1);
  return try_star(session, order).value_or(given);
}

io::WheelSigns signs_of(const Session& session, const Star& star) {
  const io::Placement placement = session.placement(star.order);
  if (!io::seems_wheels(placement, star.result, 0)) return {};
  std::vector<io::DescribedMount> mounts;
  for (std::size_t i = 1; i < star.order.size(); ++i) {
    const io::PlacedInput& input = placement.inputs()[i];
    if (!placement.tree().has(input.measured) && !input.report->is_ranger() &&
        !placement.inputs()[0].report->from_speeds)
      continue;
    const std::optional<Pose> described = placement.guess(i);
    if (!described || !is_trustworthy(star.result.sensors[i - 1].status)) continue;
    io::DescribedMount& mount = mounts.emplace_back(io::DescribedMount{&star.result.sensors[i - 1], *described});
    if (input.report->kind != SensorKind::imu || has_code(star.result, Code::gravity_removed)) continue;
    Vector3& force = mount.up.emplace(Vector3::Zero());
    for (const Observation& sample : session.tapes.value().samples(star.order[i])) force += sample.imu().specific_force;
  }
  return io::judge_signs(mounts);
}

void tell_of_signs(const io::WheelSigns& signs, const std::string& wheels, Findings& findings) {
  const char* fault = signs.travel > 0.0 ? "turn the other way than the robot does, as when left and right are swapped"
                      : signs.turn < 0.0
                          ? "travel and turn the other way than the robot does, as when both encoders count backwards"
                          : "travel the other way than the robot does";
  if (signs.is_certain) {
    return FindingsAbout{wheels, findings}(
        Code::wheels_reversed,
        fmt::format("the wheels {}. That was undone for this result; mend it in their driver", fault));
  }
  FindingsAbout{wheels, findings}(
      Code::sign_unknown,
      fmt::format("either the wheels {}, or each sensor is mounted half a turn from how it is "
                  "described. The data cannot tell which, so no joint is corrected. Mend the one that is wrong",
                  fault));
}

/// A laser that sees the floor, say, moves rigidly but not in metres. Its fit is of no use.
void fail_false_rulers(const io::Placement& placement, Pairs& pairs) {
  const std::vector<double> errors = io::ruler_errors(placement, fits_of(pairs.hub, true));
  for (std::size_t i = 1; i < errors.size(); ++i) {
    if (std::abs(errors[i]) < kSameLogScale) continue;
    const std::string& name = placement.inputs()[i].name;
    Findings findings;
    FindingsAbout{name, findings}(
        Code::not_rigid,
        fmt::format("it seems to travel {:.2f} times as far as the other lasers and lidars do", std::exp(errors[i])));
    for (Result* result : {&pairs.given.result, &pairs.hub.result}) {
      apply_to_status(findings, *result);
      add_diagnostics(findings, *result);
    }
  }
}

/// Which inputs agree with which, by the number of one of each group.
class Groups {
 public:
  explicit Groups(const Star& star) : of_(star.order.size()) {
    for (std::size_t i = 1; i < of_.size(); ++i) of_[i] = is_trustworthy(star.result.sensors[i - 1].status) ? 0 : i;
  }
  std::size_t operator[](std::size_t input) const { return of_[input]; }
  [[nodiscard]] std::size_t size_of(std::size_t input) const {
    return static_cast<std::size_t>(std::count(of_.begin(), of_.end(), of_[input]));
  }
  void join(std::size_t a, std::size_t b) {
    std::replace(of_.begin(), of_.end(), std::size_t{std::max(of_[a], of_[b])}, std::size_t{std::min(of_[a], of_[b])});
  }

 private:
  std::vector<std::size_t> of_;
};

/// Lasers and lidars first, then other poses; by name, so that the order of the inputs does not matter.
std::vector<std::size_t> by_merit(const io::Placement& placement) {
  std::vector<std::size_t> order(placement.inputs().size() - 1);
  std::iota(order.begin(), order.end(), 1);
  const auto rank = [&](std::size_t input) {
    const io::PlacedInput& one = placement.inputs()[input];
    return std::tuple(!one.report->is_ranger(), one.report->kind != SensorKind::pose, one.name);
  };
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return rank(a) < rank(b); });
  return order;
}

std::vector<io::PairFit> link_failed(Session& session, const Star& star, Groups& groups) {
  const io::Placement placement = session.placement(star.order);
  const std::vector<std::size_t> order = by_merit(placement);
  std::vector<io::PairFit> links;
  for (auto failed = order.begin(); failed != order.end(); ++failed) {
    std::size_t tries = 0;
    for (auto other = order.begin(); other != order.end() && groups[*failed] != 0 && tries < kMostPartners; ++other) {
      const std::size_t from = *std::min(failed, other);
      const std::size_t to = *std::max(failed, other);
      const bool was_tried = other < failed && groups[*other] != 0;
      if (was_tried || groups[from] == groups[to] || placement.inputs()[from].report->kind != SensorKind::pose ||
          !placement.moving_joint_between(from, to).empty())
        continue;
      ++tries;
      const std::optional<Star> pair = try_star(session, {star.order[from], star.order[to]});
      if (!pair || has_code(pair->result, Code::same_samples)) continue;
      const bool are_rulers =
          placement.inputs()[from].report->is_ranger() && placement.inputs()[to].report->is_ranger();
      if (are_rulers && std::abs(std::log(pair->result.sensors[0].scale)) > kSameLogScale) continue;
      links.push_back({from, to, pair->result.sensors[0], pair->assessments[0]});
      groups.join(from, to);
    }
  }
  return links;
}

/// The inputs that outvote the hub: they agree with each other, one of them is not rigid with the hub, and no other
/// sensor vouches for it. Wheels slip and are lifted, so a sensor vouches for them only by agreeing throughout.
std::vector<std::size_t> majority_against_hub(const io::Placement& placement, const Pairs& pairs) {
  constexpr double kThroughout = 0.95;  // Of the motions. A robust fit leaves out fewer by chance.
  const std::vector<Estimate>& sensors = pairs.hub.result.sensors;
  const auto vouches = [&](const Estimate& one) {
    return is_trustworthy(one.status) && (!placement.inputs()[0].report->is_wheels || one.agreement > kThroughout);
  };
  const auto objects = [&](std::size_t input) {
    return sensors[input - 1].status == Status::inconsistent && placement.moving_joint_between(input, 0).empty();
  };
  std::vector<std::size_t> majority;
  if (std::any_of(sensors.begin(), sensors.end(), vouches)) return majority;
  for (const std::size_t input : by_merit(placement)) {
    const auto outvotes = [&](const io::PairFit& link) {
      return (link.from == input || link.to == input) && (objects(link.from) || objects(link.to));
    };
    if (std::any_of(pairs.links.begin(), pairs.links.end(), outvotes)) majority.push_back(input);
  }
  return majority;
}

std::string blame(const io::Placement& placement, std::size_t culprit, const std::vector<std::size_t>& majority) {
  std::vector<std::string> names;
  names.reserve(majority.size());
  for (const std::size_t input : majority) names.push_back(placement.inputs()[input].name);
  const std::string last = names.back();
  names.pop_back();
  const bool is_wheels = placement.inputs()[culprit].report->is_wheels;
  return fmt::format("{} at fault, since {} and {} agree with each other and not with {}",
                     is_wheels ? "the wheels are" : "its odometry or its mount is", io::list_names(names), last,
                     is_wheels ? "them" : "it");
}

/// Names each sensor that agrees with no other, while the hub and others do.
void blame_loners(const io::Placement& placement, const Star& star, const Groups& groups, Findings& findings) {
  std::vector<std::size_t> majority;
  for (std::size_t input = 0; input < star.order.size(); ++input) {
    if (groups[input] == 0) majority.push_back(input);
  }
  for (std::size_t input = 1; input < star.order.size() && majority.size() > 1; ++input) {
    if (groups.size_of(input) == 1 && star.result.sensors[input - 1].status == Status::inconsistent &&
        placement.moving_joint_between(input, 0).empty())
      FindingsAbout{placement.inputs()[input].name, findings}(Code::at_fault, blame(placement, input, majority));
  }
}

void replace_reference(Session& session, std::size_t successor, const std::string& why) {
  io::OpenInputs& opened = session.rig.opened;
  const io::InputReport& report = *opened.reports[0];
  session.rig.choice.unused.push_back({report.topic, Code::at_fault,
                                       why + "; " + opened.inputs[successor].name + " is the reference instead",
                                       report.child_frame});
  std::vector<std::size_t> kept{successor};
  for (std::size_t input = 1; input < opened.inputs.size(); ++input) {
    if (input != successor) kept.push_back(input);
  }
  io::OpenInputs rest{{}, {}, std::move(opened.bags)};
  for (const std::size_t input : kept) {
    rest.inputs.push_back(std::move(opened.inputs[input]));
    rest.reports.push_back(opened.reports[input]);
  }
  opened = std::move(rest);
  session.tapes.value().select(kept);
  const io::Placement placement = session.placement();
  for (std::size_t input = 1; input < kept.size(); ++input) opened.inputs[input].options.guess = placement.guess(input);
}

}  // namespace

std::vector<io::PairFit> fits_of(const Star& star, bool with_scales) {
  std::vector<io::PairFit> fits;
  for (std::size_t i = 1; i < star.order.size(); ++i) {
    if (!is_trustworthy(star.result.sensors[i - 1].status)) continue;
    fits.push_back({0, i, star.result.sensors[i - 1]});
    if (with_scales && !star.assessments.empty()) fits.back().assessment = star.assessments[i - 1];
  }
  return fits;
}

io::Placement Session::placement(std::vector<std::size_t> order) const {
  if (order.empty()) {
    order.resize(rig.opened.inputs.size());
    std::iota(order.begin(), order.end(), 0);
  }
  const auto given_guess = [&](std::size_t input) {
    return input == 0 ? Pose() : settings.sensor_options(rig.opened.inputs[input].name).guess;
  };
  std::vector<io::PlacedInput> placed;
  for (const std::size_t i : order) {
    const Input& input = rig.opened.inputs[i];
    placed.push_back({input.name, rig.opened.reports[i].get(), input.found_inverted});
    const std::optional<Pose> of_first = given_guess(order[0]);
    if (const std::optional<Pose> own = given_guess(i); own && of_first && i != order[0])
      placed.back().given_guess = order[0] == 0 ? *own : of_first->inverse() * *own;
    if (const Override* given = settings.joint_for(input.name)) {
      placed.back().given_joint = given->joint.value_or("");
      placed.back().joint_named = !given->name.empty();
    }
  }
  return {rig.robot.tree, rig.robot.tf_prefix, std::move(placed)};
}

Pairs settle_pairs(Session& session, const Star& first, Findings& findings) {
  if (!session.tapes || first.assessments.empty()) return {first, first};
  Pairs pairs{first, about_hub(session, first)};
  pairs.signs = signs_of(session, pairs.hub);
  const bool are_whole = session.tapes->are_whole();
  if (!pairs.signs.are_right()) {
    pairs.signs.is_certain = pairs.signs.is_certain && are_whole;
    tell_of_signs(pairs.signs, pairs.hub.result.reference, findings);
  }
  if (!pairs.signs.are_right() && are_whole) {
    session.tapes->conjugate(pairs.hub.order[0], pairs.signs.half_turn());
    pairs.given = fit_given_again(session, findings);
    pairs.hub = about_hub(session, pairs.given);
  }
  if (!session.is_refined() || !are_whole) return pairs;

  const io::Placement placement = session.placement(pairs.hub.order);
  fail_false_rulers(placement, pairs);
  Groups groups(pairs.hub);
  pairs.links = link_failed(session, pairs.hub, groups);
  const std::vector<std::size_t> majority = majority_against_hub(placement, pairs);
  if (majority.empty()) {
    blame_loners(placement, pairs.hub, groups, findings);
    return pairs;
  }
  const std::string why = blame(placement, 0, majority);
  // A check must not pass without it, and a user who named it is told to leave it out.
  if (session.rig.was_chosen && pairs.hub.order[0] == 0 && !session.request.tolerance &&
      !is_tied_to_reference(session)) {
    replace_reference(session, majority[0], why);
    return settle_pairs(session, fit_given_again(session, findings), findings);
  }
  const std::string& culprit = pairs.hub.result.reference;
  FindingsAbout{culprit, findings}(Code::at_fault,
                                   why + ". Leave it out of the inputs to calibrate those against each other");
  for (Estimate& estimate : pairs.given.result.sensors) {
    if (pairs.given.result.reference == culprit || estimate.name == culprit) estimate.status = Status::inconsistent;
  }
  pairs = {pairs.given, pairs.given, {}, pairs.signs};
  return pairs;
}

}  // namespace fastcal::job
