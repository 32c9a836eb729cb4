#include "write/result_json.hpp"

#include "fastcal/io.hpp"
#include "model/result_fields.hpp"
#include "write/source_fields.hpp"

namespace fastcal::io {
namespace {

template <typename T>
constexpr bool kIsOptional = false;
template <typename T>
constexpr bool kIsOptional<std::optional<T>> = true;

template <typename T>
std::string value_json(const T& value, json::Layout layout);
template <typename T>
std::string value_json(const std::vector<T>& items, json::Layout layout);

template <typename Struct>
json::Fields fields_of(const Struct& value, json::Layout layout) {
  json::Fields fields;
  for_each_field(value,
                 [&](const char* name, auto member) { fields.emplace_back(name, value_json(value.*member, layout)); });
  return fields;
}

template <typename T>
std::string value_json(const std::vector<T>& items, json::Layout layout) {
  return json::list_of(
      items, [](const T& item) { return value_json(item, json::Layout::one_line); }, layout);
}

template <typename T>
std::string value_json(const T& value, json::Layout layout) {
  if constexpr (std::is_same_v<T, bool>) {
    return value ? "true" : "false";
  } else if constexpr (std::is_same_v<T, int>) {
    return std::to_string(value);
  } else if constexpr (std::is_same_v<T, double>) {
    return json::number(value);
  } else if constexpr (std::is_same_v<T, std::string>) {
    return json::text(value);
  } else if constexpr (std::is_enum_v<T>) {
    return json::text(to_string(value));
  } else if constexpr (kIsOptional<T>) {
    return value ? value_json(*value, layout) : "null";
  } else if constexpr (std::is_same_v<T, Pose>) {
    return json::object(pose_fields(value));
  } else if constexpr (std::is_same_v<T, Matrix6>) {
    std::vector<Vector6> rows;
    for (const auto& row : value.rowwise()) rows.emplace_back(row);
    return json::rows(rows, layout);
  } else if constexpr (std::is_base_of_v<Eigen::EigenBase<T>, T>) {
    return json::numbers(value);
  } else {
    return json::object(fields_of(value, json::Layout::one_line));
  }
}

std::string estimate_json(const Estimate& estimate, const json::Fields& more, json::Layout layout) {
  json::Fields fields = fields_of(estimate, layout);
  fields.insert(fields.end(), more.begin(), more.end());
  return json::object(fields, layout);
}

}  // namespace

json::Fields pose_fields(const Pose& T) {
  const Vector4 xyzw = T.rotation.coeffs() * std::copysign(1.0, T.rotation.w());
  return {{"translation", json::numbers(T.translation)}, {"quaternion_xyzw", json::numbers(xyzw)}};
}

std::string to_json_line(const Estimate& estimate) {
  return estimate_json(estimate, {}, json::Layout::one_line) + '\n';
}

std::string to_json(const Result& result, const json::Fields& fields, const std::vector<json::Fields>& sensor_fields) {
  std::vector<std::string> sensors;
  for (std::size_t i = 0; i < result.sensors.size(); ++i) {
    const json::Fields more = sensor_fields.empty() ? json::Fields{} : sensor_fields.at(i);
    sensors.push_back(estimate_json(result.sensors[i], more, json::Layout::indented));
  }
  json::Fields all{{"format", kJsonFormat},
                   {"reference", json::text(result.reference)},
                   {"warnings", json::list_of(result.warnings, json::text, json::Layout::indented)},
                   {"diagnostics", value_json(result.diagnostics, json::Layout::indented)},
                   {"left_out", value_json(result.left_out, json::Layout::indented)},
                   {"wheels", value_json(result.wheels, json::Layout::indented)},
                   {"overlaps", value_json(result.overlaps, json::Layout::indented)},
                   {"sources", value_json(result.sources, json::Layout::indented)}};
  all.insert(all.end(), fields.begin(), fields.end());
  all.emplace_back("sensors", json::list(sensors, json::Layout::indented));
  return json::object(all, json::Layout::indented) + '\n';
}

json::Fields check_fields(const Check& check) {
  return {{"verdict", json::text(to_string(check.verdict))},
          {"translation_m", json::number(check.translation_m)},
          {"rotation_deg", json::number(check.rotation_deg)},
          {"not_judged", json::rows(check.not_judged, json::Layout::indented)}};
}

json::Fields verdict_fields(Verdict verdict, const Tolerance& tolerance) {
  return {{"verdict", json::text(to_string(verdict))},
          {"max_m", json::number(tolerance.max_m)},
          {"max_deg", json::number(tolerance.max_deg)}};
}

std::string to_json(const Result& result, const std::vector<Check>& checks, const Tolerance& tolerance) {
  std::vector<json::Fields> sensor_fields;
  sensor_fields.reserve(checks.size());
  for (const Check& one : checks)
    sensor_fields.push_back({{"check", json::object(check_fields(one), json::Layout::indented)}});
  return to_json(result, verdict_fields(rig_verdict(checks, result), tolerance), sensor_fields);
}

std::string to_json(const Result& result) { return to_json(result, json::Fields{}, {}); }

}  // namespace fastcal::io
