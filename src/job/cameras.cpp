#include "job/cameras.hpp"

#include <algorithm>

#include "io/escape.hpp"
#include "job/withdraw.hpp"
#include "model/status.hpp"
#include "odometry/board/board_finder.hpp"
#include "rig/board_finish.hpp"
#include "rig/camera_checks.hpp"
#include "rig/estimates.hpp"
#include "rig/frame_names.hpp"

namespace fastcal::job {
namespace {

constexpr double kOtherAxesDeg = 45.0;  // Halfway to the nearest other convention.

}  // namespace

void add_optical_frames(Session& session) {
  io::RobotTree& tree = session.rig.robot.tree;
  const auto is_optical = [](const std::string& frame) { return io::mentions(frame, {"optical"}); };
  const Quaternion R_link_optical(0.5, -0.5, 0.5, -0.5);
  const io::Placement placement = session.placement();
  for (const io::PlacedInput& input : placement.inputs()) {
    const std::string& frame = input.measured;
    if (!input.report->is_from_pictures() || input.given_guess || !tree.has(frame) || is_optical(frame)) continue;
    const std::vector<std::string> children = tree.children_of(frame);
    const Pose T_root_frame = tree.between(tree.rigid_lineage(frame).back(), frame).value_or(Pose());
    const bool is_upright = !input.report->has_board() &&
                            (T_root_frame.rotation * Vector3::UnitZ()).z() > std::cos(kOtherAxesDeg * kDegree);
    if (!is_upright && std::none_of(children.begin(), children.end(), is_optical)) continue;
    tree.set(io::optical_twin(frame), {frame, Pose(Vector3::Zero(), R_link_optical)});
    FindingsAbout{input.name, session.rig.findings}(
        Code::frame_not_optical,
        "its pictures name " + io::printable(frame) +
            ", which is no optical frame. Its joint is corrected as that of a "
            "link whose x axis looks ahead, and its pose is given in optical axes, with z ahead and y down");
  }
}

void finish_on_boards(const Session& session, Star& star) {
  const io::OpenInputs& opened = session.rig.opened;
  const Input& arm = opened.inputs[0];
  Findings findings;
  for (std::size_t i = 1; i <= star.stations.size(); ++i) {
    const io::SensorTracks& tracks = opened.reports[i]->tracks;
    Estimate& estimate = star.result.sensors[i - 1];
    if (tracks.empty() || !tracks.back()->board) continue;
    const io::BoardTrack& board = *tracks.back()->board;
    const FindingsAbout tell{estimate.name, findings};
    if (estimate.status != Status::converged && io::symmetries_of(board.board).size() > 1)
      tell(Code::stations_left_out,
           "this chessboard looks the same from both ends, so a turn of 90 deg between pictures is taken for one the "
           "other way");
    if (!is_trustworthy(estimate.status)) continue;
    const bool is_fixed = opened.reports[0]->inverted != arm.found_inverted;
    if (arm.found_inverted &&
        withdraw(arm.name, star.result, [](Code code) { return code == Code::convention_ambiguous; })) {
      tell(Code::convention_ambiguous, is_fixed ? "the stations show a fixed camera, or an arm's poses that are "
                                                  "inverted. If it is fixed, give --eye-to-hand"
                                                : "the stations show a camera on the hand, or an arm's poses that are "
                                                  "inverted. If it is on the hand, drop --eye-to-hand");
    }
    io::finish_on_corners(board, star.stations[i - 1], is_fixed, !opened.inputs[i].options.scale, estimate, tell);
  }
  add_diagnostics(findings, star.result);
}

void allow_for_lenses(const io::Placement& placement, Star& star) {
  for (std::size_t i = 1; i < star.order.size(); ++i) {
    Estimate& estimate = star.result.sensors[i - 1];
    for (const std::size_t end : {std::size_t{0}, i}) {
      const io::CameraTrack* camera = placement.inputs()[end].report->camera();
      if (camera == nullptr || !is_trustworthy(estimate.status)) continue;
      const double range = camera->typical_range * (end == 0 ? 1.0 : estimate.scale);
      const Matrix6 more = io::at_end_of(io::lens_allowance(*camera, range), estimate.T_reference_sensor(), end == 0);
      io::widen(more, estimate);
      if (!star.assessments.empty()) star.assessments[i - 1].widen(more);
    }
  }
}

void check_cameras(const io::Placement& placement, const Star& star, const RigEvidence* evidence, Result& result,
                   Findings& findings) {
  for (std::size_t i = 0; i < placement.inputs().size(); ++i) {
    const io::PlacedInput& input = placement.inputs()[i];
    const io::CameraTrack* camera = input.report->camera();
    if (camera == nullptr) continue;
    const FindingsAbout tell{input.name, findings};
    io::tell_of_lens(*camera, tell);
    if (evidence != nullptr && evidence->has_ruler) {
      if (const std::optional<io::RigMember>& member = evidence->solution.members[i])
        io::tell_of_depths(*camera, member->state.values[kScale], std::sqrt(member->covariance(kScale, kScale)),
                           "the lasers and lidars", tell);
      continue;
    }
    for (std::size_t sensor = 1; sensor <= star.assessments.size(); ++sensor) {
      const Assessment& fit = star.assessments[sensor - 1];
      Estimate& estimate = result.sensors[sensor - 1];
      const io::PlacedInput& other = placement.inputs()[i == 0 ? sensor : 0];
      if ((i != 0 && i != sensor) || other.report->is_monocular() || !is_trustworthy(estimate.status) ||
          fit.solved_covariance.size() == 0 || !(fit.solved_covariance(kScale, kScale) > 0.0))
        continue;
      const double log_scale = (i == 0 ? 1.0 : -1.0) * std::log(fit.solved.scale);
      if (!io::tell_of_depths(*camera, log_scale, std::sqrt(fit.solved_covariance(kScale, kScale)),
                              other.name + ", which may be the one that is wrong. The uncertainty allows for either",
                              tell) ||
          estimate.kind != SensorKind::pose)
        continue;
      const Vector3 lever =
          estimate.translation.cwiseAbs().cwiseMax(Vector3(0.0, 0.0, estimate.floor_height.value_or(0.0)));
      io::widen((Vector6() << (log_scale * lever).cwiseAbs2(), Vector3::Zero()).finished().asDiagonal(), estimate);
    }
  }
}

void refuse_unsound_joints(const io::Placement& placement, bool has_ruler, Result& result, Findings& findings) {
  const io::PlacedInput& reference = placement.inputs()[0];
  for (std::size_t i = 1; i < placement.inputs().size(); ++i) {
    const io::PlacedInput& input = placement.inputs()[i];
    Estimate& estimate = result.sensors[i - 1];
    const auto either = [&](const auto& has) { return has(*reference.report) || has(*input.report); };
    const auto refuse = [&](const std::string& why, std::optional<Code> code) {
      if (!is_trustworthy(estimate.status)) return;
      if (code) FindingsAbout{estimate.name, findings}(*code, why);
      estimate.status = Status::converging;
      estimate.joint.reset();
      estimate.export_refusal = why;
    };
    if (either([](const io::InputReport& one) { return one.camera() != nullptr && io::is_lens_off(*one.camera()); }))
      refuse("a camera's pictures do not fit its calibration", std::nullopt);
    if (either([](const io::InputReport& one) { return one.camera() != nullptr && one.camera()->windows == 0; }))
      refuse(
          "a camera was never followed for long enough to check its calibration, which may be why, so no joint is "
          "corrected",
          Code::lens_off);
    if (either([](const io::InputReport& one) { return one.is_from_pictures(); }) && !input.given_guess &&
        estimate.joint && estimate.joint->rotation_deg > kOtherAxesDeg) {
      refuse(
          "it is turned far from its description. Pictures are in an optical frame, with z ahead and y down, and the "
          "robot's tree may "
          "mean other axes. If the answer is right all the same, give a --guess near it",
          Code::frame_not_optical);
    }
    if (!either([](const io::InputReport& one) { return one.is_monocular(); })) continue;
    const bool is_unchecked = withdraw(estimate.name, result, [](Code code) { return code == Code::scale_unchecked; });
    withdraw(estimate.name, result,
             [](Code code) { return code == Code::unit_suspect || code == Code::scale_drifted; });
    if (reference.report->is_monocular() && !has_ruler && estimate.kind == SensorKind::pose) {
      refuse("its translation is in the arbitrary unit of the monocular " + result.reference +
                 ". Give a metric sensor first",
             Code::unit_unknown);
    } else if (is_unchecked && has_position(estimate.kind)) {
      refuse(
          "this motion does not show a monocular camera's unit, so the translation may be off by any factor. Travel "
          "further",
          Code::unit_unknown);
    }
  }
}

}  // namespace fastcal::job
