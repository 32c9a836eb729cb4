// Results to plain Python values and back, and what the library can say about one.

#include "bindings.hpp"
#include "fastcal/calibrate.hpp"
#include "fastcal/io.hpp"
#include "fields.hpp"
#include "read/result_file.hpp"
#include "write/comparison.hpp"
#include "write/exports/exports.hpp"
#include "write/phrases.hpp"
#include "write/report/report.hpp"
#include "write/result_text.hpp"
#include "write/verdicts.hpp"

namespace fastcal::python {
namespace {

/// The name and status of the sensor that forbids an export, or None; and a name and a warning for each held value.
nb::tuple review_export(nb::handle given) {
  const auto result = read<Result>(given);
  const io::ExportReview review = io::review_export(result);
  nb::object refusal = nb::none();
  if (const Estimate* sensor = review.refused_for) refusal = nb::make_tuple(write(sensor->name), write(sensor->status));
  nb::list warnings;
  for (const io::HeldValue& held : review.held) {
    warnings.append(nb::make_tuple(write(held.sensor), held.what + ' ' + io::kHeldValueWarning));
  }
  return nb::make_tuple(refusal, warnings);
}

}  // namespace

Result to_result(nb::handle given) {
  return nb::hasattr(given, "sensors") ? read<Result>(given) : io::read_result(to_path(given));
}

SensorKind to_kind(const std::string& name) {
  return named(name, "kind",
               {SensorKind::pose, SensorKind::position, SensorKind::orientation, SensorKind::imu, SensorKind::gyro});
}

nb::dict to_fields(const Estimate& estimate) { return nb::borrow<nb::dict>(write(estimate)); }
nb::dict to_fields(const Result& result) { return nb::borrow<nb::dict>(write(result)); }

nb::list to_fields(const std::vector<Check>& checks) { return nb::borrow<nb::list>(write(checks)); }

void bind_results(nb::module_& module) {
  module.def("to_json", [](nb::handle result) { return to_str(io::to_json(read<Result>(result))); });
  module.def("to_text", [](nb::handle result) { return to_str(io::to_text(read<Result>(result))); });
  module.def("to_export", [](nb::handle result, const std::string& form) {
    const io::Export made = io::export_as(read<Result>(result), form);
    return nb::make_tuple(write(made.text), write(made.warnings), write(made.omitted));
  });
  module.def("review_export", review_export);
  module.def("compare", [](nb::handle earlier, nb::handle later, double max_m, double max_deg) {
    const std::vector<io::Comparison> sensors = io::compare(to_result(earlier), to_result(later), max_m, max_deg);
    return nb::make_tuple(write(sensors), write(io::verdict_of(sensors)),
                          write(io::to_text(sensors, {max_m, max_deg})));
  });
  module.def("settle_fleet", [](nb::handle robots, double max_m, double max_deg) {
    io::Fleet fleet{read<std::vector<io::FleetRobot>>(robots), {max_m, max_deg}};
    fleet.settle();
    return write(fleet.robots);
  });
  module.def("write_fleet", [](nb::handle robots, double max_m, double max_deg, const std::string& form) {
    const io::Fleet fleet{read<std::vector<io::FleetRobot>>(robots), {max_m, max_deg}};
    return to_str(form == "html" ? report::to_html(fleet) : form == "json" ? io::to_json(fleet) : io::to_text(fleet));
  });
  module.def("rig_verdict", [](nb::handle checks, nb::handle result) {
    return write(io::rig_verdict(read<std::vector<Check>>(checks), read<Result>(result)));
  });
  module.def("to_matrix", [](const std::vector<double>& pose) { return write(to_pose(pose).isometry().matrix()); });
  module.def("is_trustworthy", [](nb::handle status) { return is_trustworthy(read<Status>(status)); });
  module.def("describe_held", [](nb::handle held) {
    nb::list phrases;
    for (const io::HeldPhrase& phrase : io::held_phrases(read<std::vector<Vector6>>(held))) phrases.append(phrase.what);
    return phrases;
  });
  module.def("check", [](nb::handle estimate, const std::vector<double>& expected, double max_m, double max_deg) {
    return write(check(read<Estimate>(estimate), to_pose(expected), max_m, max_deg));
  });
}

}  // namespace fastcal::python
