#include "job/wheel_units.hpp"

#include <fmt/format.h>

#include "job/withdraw.hpp"
#include "model/limits.hpp"
#include "model/status.hpp"
#include "rig/estimates.hpp"
#include "rig/rulers.hpp"
#include "rig/wheels.hpp"

namespace fastcal::job {

void allow_for_wheels_unit(const io::Placement& placement, Result& result, Findings& findings) {
  if (!io::seems_wheels(placement, result, 0)) return;
  for (std::size_t i = 1; i < placement.inputs().size(); ++i) {
    Estimate& estimate = result.sensors[i - 1];
    if (!io::disputes_metre(placement, i, estimate)) continue;
    Vector6 doubt = Vector6::Zero();
    doubt.head<3>() = (1.0 - 1.0 / estimate.scale) * estimate.translation;
    io::widen(doubt * doubt.transpose(), estimate);
    estimate.status = status_after(estimate.status, Code::scale_disputed);
    FindingsAbout{estimate.name, findings}(
        Code::scale_disputed,
        fmt::format(
            "{} travels {:.3f} times as far as it does, and either may be right. The translation follows {}, and "
            "its uncertainty allows for the other",
            result.reference, estimate.scale, result.reference),
        {{". If this sensor is the one in true metres, give ", Setting::unit, result.reference,
          fmt::format("{:.4f}", 1.0 / estimate.scale)}});
  }
}

void check_speeds(const io::Placement& placement, bool knows_metre, Result& result, Findings& findings) {
  constexpr double kSpeedometerError = 0.1;  // The most that type approval allows.
  const bool of_reference = placement.inputs()[0].report->from_speeds;
  for (std::size_t i = 1; i < placement.inputs().size(); ++i) {
    Estimate& estimate = result.sensors[i - 1];
    const FindingsAbout tell{estimate.name, findings};
    if (!of_reference && !placement.inputs()[i].report->from_speeds) continue;
    if (!is_trustworthy(estimate.status) || estimate.kind != SensorKind::pose) continue;
    const Vector3 up = estimate.T_reference_sensor().rotation * Vector3::UnitZ();
    if (!placement.guess(i) && up.z() < -std::cos(kSameRotationRad)) {
      estimate.status = status_after(estimate.status, Code::upside_down);
      tell(Code::upside_down, fmt::format("it comes out upside down against {}. If both are upright, the yaw rate of "
                                          "{} is positive to the right: negate it, or give a guess",
                                          result.reference, of_reference ? result.reference : estimate.name));
    }
    if (!of_reference) continue;
    for (const auto& [unit, metres_a_second] : {std::pair("km/h", 1.0 / 3.6), std::pair("mph", 0.44704)}) {
      if (knows_metre || std::abs(estimate.scale * metres_a_second - 1.0) > kSpeedometerError) continue;
      withdraw(estimate.name, result, [](Code code) { return code == Code::unit_suspect; });
      estimate.export_refusal =
          fmt::format("the speed of {} looks to be in {}, so the translation is not in metres", result.reference, unit);
      estimate.joint.reset();
      estimate.status = Status::converging;
      tell(Code::unit_unknown, *estimate.export_refusal,
           {{". If it is, give ", Setting::unit, result.reference, fmt::format("{:.6g}", metres_a_second)},
            {", and if it is in m/s, ", Setting::unit, result.reference, "m"}});
    }
  }
}

}  // namespace fastcal::job
