#include "job/cameras.hpp"

#include <algorithm>

#include "job/withdraw.hpp"
#include "model/status.hpp"
#include "rig/board_finish.hpp"
#include "rig/camera_checks.hpp"

namespace fastcal::job {
namespace {

void widen(const Matrix6& more, Estimate& estimate) {
  const Matrix6 projection = HeldDirections::of(estimate.held).projection();
  estimate.covariance += projection.lazyProduct(more).eval().lazyProduct(projection);
}

}  // namespace

void finish_on_boards(const Session& session, Star& star) {
  const io::OpenInputs& opened = session.rig.opened;
  for (std::size_t i = 1; i <= star.stations.size(); ++i) {
    const io::SensorTracks& tracks = opened.reports[i]->tracks;
    Estimate& estimate = star.result.sensors[i - 1];
    if (tracks.empty() || !tracks.back()->board || !is_trustworthy(estimate.status)) continue;
    io::finish_on_corners(*tracks.back()->board, star.stations[i - 1],
                          opened.reports[0]->inverted != opened.inputs[0].found_inverted,
                          !opened.inputs[i].options.scale, estimate);
  }
}

void allow_for_lenses(const io::Placement& placement, Star& star) {
  for (std::size_t i = 1; i < star.order.size(); ++i) {
    Estimate& estimate = star.result.sensors[i - 1];
    for (const std::size_t end : {std::size_t{0}, i}) {
      const io::CameraTrack* camera = placement.inputs()[end].report->camera();
      if (camera == nullptr || !is_trustworthy(estimate.status)) continue;
      const double range = camera->typical_range * (end == 0 ? 1.0 : estimate.scale);
      const Matrix6 more = io::at_end_of(io::lens_allowance(*camera, range), estimate.T_reference_sensor(), end == 0);
      widen(more, estimate);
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
      widen((Vector6() << (log_scale * lever).cwiseAbs2(), Vector3::Zero()).finished().asDiagonal(), estimate);
    }
  }
}

void refuse_unknown_units(const io::Placement& placement, bool has_ruler, Result& result, Findings& findings) {
  const bool is_reference = placement.inputs()[0].report->is_monocular();
  for (std::size_t i = 1; i < placement.inputs().size(); ++i) {
    Estimate& estimate = result.sensors[i - 1];
    if (!is_reference && !placement.inputs()[i].report->is_monocular()) continue;
    const bool is_unchecked = withdraw(estimate.name, result, [](Code code) { return code == Code::scale_unchecked; });
    withdraw(estimate.name, result,
             [](Code code) { return code == Code::unit_suspect || code == Code::scale_drifted; });
    const bool is_in_its_units = is_reference && !has_ruler && estimate.kind == SensorKind::pose;
    if (!is_trustworthy(estimate.status) || estimate.kind == SensorKind::gyro ||
        estimate.kind == SensorKind::orientation || !(is_unchecked || is_in_its_units))
      continue;
    const std::string why = is_in_its_units ? "its translation is in the arbitrary unit of the monocular " +
                                                  result.reference + ". Give a metric sensor first"
                                            : "this motion does not show a monocular camera's unit, so the translation "
                                              "may be off by any factor. Travel further";
    FindingsAbout{estimate.name, findings}(Code::unit_unknown, why);
    estimate.status = Status::converging;
    estimate.joint.reset();
    estimate.export_refusal = why;
  }
}

}  // namespace fastcal::job
