#include "job/robot.hpp"

#include <algorithm>

#include "geometry/rotation.hpp"
#include "io/files.hpp"
#include "overlap/floor.hpp"
#include "write/phrases.hpp"
#include "write/verdicts.hpp"

namespace fastcal::job {
namespace {

constexpr const char* kAssumedTilt =
    ": a 2D scan cannot show a small tilt, so the laser's was assumed, and the uncertainties leave out its error";

/// A laser that is tilted a little sees the same walls as a level one, so it keeps the tilt that it was said to have.
void keep_tilt(const Pose& guess, Estimate& estimate) {
  constexpr double kLittleRad = 10.0 * kDegree;
  const Quaternion R_reference_laser = estimate.T_reference_sensor().rotation;
  const Quaternion tilt =
      Quaternion::FromTwoVectors(R_reference_laser * Vector3::UnitZ(), guess.rotation * Vector3::UnitZ());
  if (log_rotation(tilt).norm() > kLittleRad) return;
  const Quaternion tilted = tilt * R_reference_laser;
  estimate.quaternion_xyzw = std::copysign(1.0, tilted.w()) * tilted.coeffs();
}

}  // namespace

void describe_robot(const Request& request, const OpenRig& rig, const io::Mounts& mounts, Outcome& outcome) {
  Result& result = outcome.result;
  const std::optional<double> reference_height =
      request.reference_height ? request.reference_height : mounts.reference_height();
  const bool on_the_base =
      io::is_base_frame(rig.opened.reports[0]->child_frame);  // Another frame may itself be tilted wrongly.
  if (rig.opened.reports[0]->from_scans) result.warnings.push_back(result.reference + kAssumedTilt);
  for (std::size_t i = 0; i < result.sensors.size(); ++i) {
    Estimate& estimate = result.sensors[i];
    const io::InputReport& report = *rig.opened.reports[i + 1];
    if (!io::is_trustworthy(estimate.status)) continue;
    if (report.from_scans) result.warnings.push_back(estimate.name + kAssumedTilt);
    if (const std::optional<Pose>& guess = outcome.guesses[i]; guess && report.from_scans && on_the_base)
      keep_tilt(*guess, estimate);
    if (!report.clouds) continue;
    if (io::use_floor(*report.clouds, reference_height, estimate)) {
      result.warnings.push_back(estimate.name +
                                ": its height came from the floor that it saw, and so did most of its tilt");
    } else if (estimate.floor_height && !reference_height && !estimate.held.empty()) {
      result.warnings.push_back(
          estimate.name + ": the floor would give its height, if --reference-height gave that of " + result.reference);
    }
  }
  mounts.find_joints(result);
}

void leave_out_unusable(Outcome& outcome) {
  std::vector<Estimate>& sensors = outcome.result.sensors;
  if (std::none_of(sensors.begin(), sensors.end(), [](const Estimate& one) { return io::is_trustworthy(one.status); }))
    return;
  for (auto i = static_cast<std::ptrdiff_t>(sensors.size()); i-- > 0;) {
    const auto sensor = sensors.begin() + i;
    if (io::is_trustworthy(sensor->status)) continue;
    outcome.result.warnings.push_back(sensor->name + " is left out of the result, its status being " +
                                      to_string(sensor->status));
    sensors.erase(sensor);
    outcome.guesses.erase(outcome.guesses.begin() + i);
  }
}

void write_urdf(const io::Urdf& urdf, const std::string& path, Result& result) {
  std::vector<std::string>& warnings = result.warnings;
  if (io::first_unusable(result) != nullptr)
    return warnings.push_back("no URDF was written, since the data gives no trustworthy estimate");
  for (const Estimate& estimate : result.sensors) {
    if (!estimate.joint)
      throw Error("no URDF was written: " + estimate.name + ": " +
                  estimate.export_refusal.value_or("it is no link of the URDF"));
  }
  Result edits = result;
  for (Estimate& estimate : edits.sensors) {
    if (!io::keeps_joint(estimate)) continue;
    warnings.push_back(estimate.name + ": its joint is left as it was, since " + io::kWhyJointIsKept);
    estimate.joint.reset();
  }
  if (!urdf.is_xacro()) return io::replace_file(path, urdf.corrected(edits));
  warnings.emplace_back("xacro is not rewritten, so no URDF was written. Change these lines:");
  for (std::string& change : urdf.changes(edits)) warnings.push_back(std::move(change));
}

}  // namespace fastcal::job
