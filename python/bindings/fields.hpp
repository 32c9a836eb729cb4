#pragma once

// Structs to plain Python values, and back from the package's classes.

#include "bindings.hpp"
#include "geometry/rotation.hpp"
#include "job/survey.hpp"
#include "model/result_fields.hpp"
#include "rig/comparison.hpp"
#include "write/fleet.hpp"
#include "write/source_fields.hpp"

namespace fastcal::python {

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
  visit("sources", &Result::sources);
}

template <typename Visitor>
void for_each_field(const Check&, Visitor visit) {
  visit("verdict", &Check::verdict);
  visit("translation_m", &Check::translation_m);
  visit("rotation_deg", &Check::rotation_deg);
  visit("not_judged", &Check::not_judged);
}

template <typename Visitor>
void for_each_field(const io::Comparison&, Visitor visit) {
  visit("name", &io::Comparison::name);
  visit("check", &io::Comparison::check);
  visit("significant", &io::Comparison::significant);
  visit("sigma_m", &io::Comparison::sigma_m);
  visit("sigma_deg", &io::Comparison::sigma_deg);
  visit("time_offset", &io::Comparison::time_offset);
  visit("problem", &io::Comparison::problem);
  visit("kind", &io::Comparison::kind);
}

template <typename Visitor>
void for_each_field(const io::FleetRobot&, Visitor visit) {
  visit("input", &io::FleetRobot::input);
  visit("result", &io::FleetRobot::result);
  visit("checks", &io::FleetRobot::checks);
  visit("error", &io::FleetRobot::error);
  visit("frames", &io::FleetRobot::frames);
}

template <typename Visitor>
void for_each_field(const job::SurveyedSensor&, Visitor visit) {
  visit("source", &job::SurveyedSensor::source);
  visit("forces_topic", &job::SurveyedSensor::forces_topic);
}

template <typename Visitor>
void for_each_field(const job::Survey&, Visitor visit) {
  visit("chosen", &job::Survey::chosen);
  visit("cameras", &job::Survey::cameras);
  visit("left_out", &job::Survey::left_out);
  visit("has_moved", &job::Survey::has_moved);
}

template <typename T, template <typename...> class Template>
inline constexpr bool kIs = false;
template <template <typename...> class Template, typename... Arguments>
inline constexpr bool kIs<Template<Arguments...>, Template> = true;
template <typename T>
inline constexpr bool kIsMatrix = std::is_base_of_v<Eigen::EigenBase<T>, T>;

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

}  // namespace fastcal::python
