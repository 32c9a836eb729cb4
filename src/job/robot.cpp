#include "job/robot.hpp"

#include <algorithm>

#include "io/escape.hpp"
#include "io/files.hpp"
#include "model/status.hpp"

#include "rig/mount.hpp"
#include "rig/wheels.hpp"
#include "write/urdf_edits.hpp"
#include "write/verdicts.hpp"

namespace fastcal::job {

void hold_tilts(const io::Placement& placement, Result& result, Findings& findings) {
  const std::optional<Quaternion> R_level_reference = placement.R_level_laser(0);
  for (std::size_t i = 0; i < placement.inputs().size(); ++i) {
    if (i > 0 && !is_trustworthy(result.sensors[i - 1].status)) continue;
    const std::optional<Quaternion> R_level_sensor = placement.R_level_laser(i);
    if (R_level_sensor) {
      FindingsAbout{placement.inputs()[i].name, findings}(
          Code::tilt_assumed,
          "a 2D scan cannot show a small tilt, so the laser's roll and pitch are held, as described or else level");
    }
    if (i > 0 && (R_level_reference || R_level_sensor))
      result.sensors[i - 1] =
          io::with_assumed_tilt(result.sensors[i - 1], R_level_reference, R_level_sensor, placement.guess(i));
  }
}

void list_sources(const Session& session, Result& result) {
  const io::Placement placement = session.placement();
  for (std::size_t i = 0; i < placement.inputs().size(); ++i) {
    const io::PlacedInput& input = placement.inputs()[i];
    const io::InputReport& report = *input.report;
    const Input& read = session.rig.opened.inputs[i];
    const char* type = report.from_scans                        ? "laser"
                       : report.from_clouds                     ? "lidar"
                       : report.is_from_pictures()              ? "camera"
                       : io::seems_wheels(placement, result, i) ? "wheels"
                                                                : to_string(read.kind);
    SensorSource& source = result.sources.emplace_back(SensorSource{
        input.name, type, report.topic, input.is_swapped ? report.world_frame : report.child_frame,
        input.is_swapped ? report.child_frame : report.world_frame, report.inverted != read.found_inverted});
    if (read.kind == SensorKind::imu && !read.summed_force.isZero()) source.up = read.summed_force.normalized();
    if (report.camera() != nullptr) source.lenses = io::lenses_of(report.camera()->recorded);
  }
}

std::vector<std::string> frames_beside(const io::Placement& placement, const std::vector<io::UnusedInput>& unused) {
  const io::RobotTree& tree = placement.tree();
  std::vector<std::string> frames = tree.below(tree.rigid_lineage(placement.inputs()[0].measured).back());
  for (const io::UnusedInput& one : unused) {
    if (one.code == Code::ignored) frames.erase(std::remove(frames.begin(), frames.end(), one.frame), frames.end());
  }
  return frames;
}

void leave_out_unusable(const io::Placement& placement, Outcome& outcome, Findings& findings) {
  std::vector<Estimate>& sensors = outcome.result.sensors;
  if (std::none_of(sensors.begin(), sensors.end(), [](const Estimate& one) { return is_trustworthy(one.status); }))
    return;
  for (std::size_t i = sensors.size(); i-- > 0;) {
    if (is_trustworthy(sensors[i].status)) continue;
    const std::string why =
        sensors[i].name + " is left out of the result, its status being " + to_string(sensors[i].status);
    findings.push_back({Code::no_estimate, sensors[i].name, why});
    outcome.result.left_out.push_back({placement.inputs()[i + 1].report->topic, to_string(Code::no_estimate), why});
    sensors.erase(sensors.begin() + static_cast<std::ptrdiff_t>(i));
    outcome.guesses.erase(outcome.guesses.begin() + static_cast<std::ptrdiff_t>(i));
  }
}

void list_unused(const std::vector<io::UnusedInput>& unused, Result& result, Findings& findings) {
  std::vector<std::string> expected;
  for (const io::UnusedInput& one : unused) {
    result.left_out.push_back({one.input, to_string(one.code), one.why});
    if (one.code == Code::not_named) continue;
    const std::string phrase = io::printable(one.input) + " (" + one.why + ")";
    if (severity_of(one.code) == Severity::info) {
      expected.push_back(phrase);
    } else {
      findings.push_back({one.code, one.frame, "left out " + phrase});
    }
  }
  if (!expected.empty()) findings.push_back({Code::inputs_left_out, "", "left out " + io::list_names(expected)});
}

void write_urdf(const io::Urdf& urdf, const std::string& path, const Result& result, Findings& findings) {
  if (io::first_unusable(result) != nullptr || result.sensors.empty())
    return findings.push_back(
        {Code::joint_not_written, "", "no URDF was written, since the data gives no trustworthy estimate"});
  std::vector<Joint> joints;
  Findings refusals;
  for (const Estimate& estimate : result.sensors) {
    const std::string why = !estimate.joint   ? estimate.export_refusal.value_or("it is no link of the URDF")
                            : urdf.is_xacro() ? ""
                                              : io::why_not_editable(urdf, *estimate.joint);
    const auto is_same = [&](const Joint& other) { return other.child == estimate.joint->child; };
    if (!why.empty()) {
      FindingsAbout{estimate.name, refusals}(Code::joint_not_written, why);
    } else if (io::keeps_joint(estimate)) {
      FindingsAbout{estimate.name, findings}(
          Code::joint_kept, std::string("its joint is left as it was, since ") + io::why_joint_is_kept(estimate));
    } else if (std::none_of(joints.begin(), joints.end(), is_same)) {
      joints.push_back(*estimate.joint);
    }
  }
  if (refusals.size() == result.sensors.size()) throw Error("no URDF was written: " + refusals.front().sentence);
  for (Finding& refusal : refusals)
    findings.push_back({refusal.code, refusal.sensor, "the URDF is not corrected for " + refusal.sentence});
  if (!urdf.is_xacro()) return io::replace_file(path, io::corrected_text(urdf, joints));
  findings.push_back({Code::xacro_not_written, "",
                      "xacro is not rewritten, so no URDF was written. --export offsets gives the joints as YAML for "
                      "it to load. Or change these lines:"});
  for (const Joint& joint : joints) findings.push_back({Code::joint_not_written, "", io::change_by_hand(urdf, joint)});
}

}  // namespace fastcal::job
