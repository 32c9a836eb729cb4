// Results to plain Python values and back, and what the library can say about one.

#include "bindings.hpp"
#include "fastcal/calibrate.hpp"
#include "fastcal/io.hpp"
#include "geometry/rotation.hpp"
#include "model/result_fields.hpp"
#include "write/phrases.hpp"
#include "write/result_text.hpp"
#include "write/verdicts.hpp"

namespace fastcal::python {
namespace {

using fastcal::for_each_field;

template <typename Visitor>
void for_each_field(const Result&, Visitor visit) {
  visit("reference", &Result::reference);
  visit("warnings", &Result::warnings);
  visit("sensors", &Result::sensors);
  visit("diagnostics", &Result::diagnostics);
  visit("left_out", &Result::left_out);
  visit("wheels", &Result::wheels);
  visit("overlaps", &Result::overlaps);
}

template <typename Visitor>
void for_each_field(const Check&, Visitor visit) {
  visit("verdict", &Check::verdict);
  visit("translation_m", &Check::translation_m);
  visit("rotation_deg", &Check::rotation_deg);
  visit("not_judged", &Check::not_judged);
}

template <typename T, template <typename...> class Template>
constexpr bool kIs = false;
template <template <typename...> class Template, typename... Arguments>
constexpr bool kIs<Template<Arguments...>, Template> = true;
template <typename T>
constexpr bool kIsMatrix = std::is_base_of_v<Eigen::EigenBase<T>, T>;

/// A matrix becomes one list, by rows.
template <typename T>
nb::object write(const T& value) {
  if constexpr (std::is_same_v<T, double>) {
    return nb::float_(value);
  } else if constexpr (std::is_integral_v<T>) {
    return nb::cast(value);
  } else if constexpr (std::is_same_v<T, Pose>) {
    nb::dict fields;
    fields["translation"] = write(value.translation);
    fields["quaternion_xyzw"] = write(Vector4(std::copysign(1.0, value.rotation.w()) * value.rotation.coeffs()));
    return std::move(fields);
  } else if constexpr (std::is_same_v<T, std::string>) {
    return to_str(value);
  } else if constexpr (std::is_enum_v<T>) {
    return nb::str(to_string(value));
  } else if constexpr (kIs<T, std::optional>) {
    return value ? write(*value) : nb::none();
  } else if constexpr (kIs<T, std::vector>) {
    nb::list items;
    for (const auto& item : value) items.append(write(item));
    return std::move(items);
  } else if constexpr (kIsMatrix<T>) {
    nb::list numbers;
    for (Eigen::Index i = 0; i < value.size(); ++i) numbers.append(value(i / value.cols(), i % value.cols()));
    return std::move(numbers);
  } else {
    nb::dict fields;
    for_each_field(value, [&](const char* name, auto member) { fields[name] = write(value.*member); });
    return std::move(fields);
  }
}

template <typename Enum>
Enum named(const std::string& name, const char* kind, std::initializer_list<Enum> values) {
  for (const Enum value : values) {
    if (name == to_string(value)) return value;
  }
  throw Error(std::string("there is no ") + kind + " '" + name + "'");
}

/// From the package's result classes.
template <typename T>
T read(nb::handle object) {
  T value{};
  if constexpr (std::is_same_v<T, Status>) {
    value = named(nb::cast<std::string>(object), "status",
                  {Status::insufficient_motion, Status::converging, Status::converged, Status::inconsistent});
  } else if constexpr (std::is_same_v<T, Verdict>) {
    value = named(nb::cast<std::string>(object), "verdict", {Verdict::within, Verdict::outside, Verdict::undecided});
  } else if constexpr (std::is_same_v<T, Severity>) {
    value = named(nb::cast<std::string>(object), "severity", {Severity::info, Severity::warning, Severity::error});
  } else if constexpr (std::is_same_v<T, SensorKind>) {
    value = to_kind(nb::cast<std::string>(object));
  } else if constexpr (std::is_same_v<T, Pose>) {
    value = {read<Vector3>(nb::getattr(object, "translation")),
             Quaternion(read<Vector4>(nb::getattr(object, "quaternion_xyzw")))};
  } else if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>) {
    value = nb::cast<T>(object);
  } else if constexpr (kIs<T, std::optional>) {
    if (!object.is_none()) value = read<typename T::value_type>(object);
  } else if constexpr (kIs<T, std::vector>) {
    for (const nb::handle item : object) value.push_back(read<typename T::value_type>(item));
  } else if constexpr (kIsMatrix<T>) {
    const auto numbers = read<std::vector<double>>(nb::module_::import_("numpy").attr("ravel")(object));
    if (static_cast<Eigen::Index>(numbers.size()) != value.size()) throw Error("a result's array has the wrong size");
    for (Eigen::Index i = 0; i < value.size(); ++i) value(i / value.cols(), i % value.cols()) = numbers.data()[i];
  } else {
    for_each_field(value, [&](const char* name, auto member) {
      value.*member = read<std::decay_t<decltype(value.*member)>>(nb::getattr(object, name));
    });
  }
  return value;
}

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
    return to_str(io::to_export(read<Result>(result), form));
  });
  module.def("review_export", review_export);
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
