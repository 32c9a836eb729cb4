#include "read/result_file.hpp"

#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "estimation/held.hpp"
#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "model/input_checks.hpp"

namespace fastcal::io {
namespace {

using Json = nlohmann::json;

const Json& member_of(const Json& object, const char* key, bool (Json::*is_right)() const noexcept, const char* what) {
  const auto found = object.find(key);
  if (found == object.end() || !((*found).*is_right)())
    throw Error(std::string("found no ") + what + " under \"" + key + '"');
  return *found;
}
const Json& list_under(const Json& object, const char* key) { return member_of(object, key, &Json::is_array, "list"); }
std::string text_under(const Json& object, const char* key) {
  return member_of(object, key, &Json::is_string, "text").get<std::string>();
}

template <int N>
Eigen::Matrix<double, N, 1> vector_of(const Json& list, const char* key) {
  if (!list.is_array() || list.size() != N ||
      !std::all_of(list.begin(), list.end(), [](const Json& one) { return one.is_number(); }))
    throw Error("expected " + std::to_string(N) + " numbers in \"" + key + '"');
  return Eigen::Matrix<double, N, 1>(list.get<std::vector<double>>().data());
}

template <typename Enum>
Enum enumerator_under(const Json& object, const char* key, int count) {
  const std::string name = text_under(object, key);
  for (int i = 0; i < count; ++i) {
    if (name == to_string(static_cast<Enum>(i))) return static_cast<Enum>(i);
  }
  throw Error(std::string("the ") + key + ' ' + excerpt(name) + " is unknown");
}

Estimate estimate_of(const Json& fields) {
  Estimate estimate;
  estimate.name = text_under(fields, "name");
  try {
    estimate.status = enumerator_under<Status>(fields, "status", 4);
    if (fields.contains("kind")) estimate.kind = enumerator_under<SensorKind>(fields, "kind", 5);
    const Pose T = checked_pose({vector_of<3>(list_under(fields, "translation"), "translation"),
                                 Quaternion(vector_of<4>(list_under(fields, "quaternion_xyzw"), "quaternion_xyzw"))},
                                "its pose");
    estimate.translation = T.translation;
    estimate.quaternion_xyzw = T.rotation.coeffs();
    estimate.time_offset = member_of(fields, "time_offset", &Json::is_number, "number").get<double>();
    if (const Json sigma = fields.value("time_offset_sigma", Json()); sigma.is_number())
      estimate.time_offset_sigma = sigma.get<double>();
    for (const Json& row : list_under(fields, "held")) {
      const Vector6 rest = HeldDirections::of(estimate.held).estimated_part(vector_of<6>(row, "held"));
      if (!(std::abs(rest.norm() - 1.0) < 0.1)) throw Error("its held directions are not orthonormal");
      estimate.held.emplace_back(rest.normalized());
    }
    const Json& rows = list_under(fields, "covariance");
    if (rows.size() != 6) throw Error("expected 6 rows in \"covariance\"");
    for (int row = 0; row < 6; ++row) estimate.covariance.row(row) = vector_of<6>(rows[row], "covariance");
  } catch (const Error& error) {
    throw Error("the sensor " + excerpt(estimate.name) + ": " + error.what());
  }
  return estimate;
}

}  // namespace

Result parse_result(std::string_view text) {
  const Json root = Json::parse(text.begin(), text.end(), nullptr, false);
  if (!root.is_object()) throw Error("it is no whole JSON object in UTF-8; --json prints one");
  if (member_of(root, "format", &Json::is_number, "number") != 1)
    throw Error("its format is newer than this FastCal's");
  Result result{text_under(root, "reference"), {}, {}};
  for (const Json& fields : list_under(root, "sensors")) {
    const Estimate estimate = estimate_of(fields);
    if (std::any_of(result.sensors.begin(), result.sensors.end(),
                    [&](const Estimate& one) { return one.name == estimate.name; }))
      throw Error("it has two sensors named " + excerpt(estimate.name));
    result.sensors.push_back(estimate);
  }
  if (!root.contains("diagnostics")) return result;
  for (const Json& fields : list_under(root, "diagnostics")) {
    result.diagnostics.push_back({text_under(fields, "code"),
                                  enumerator_under<Severity>(fields, "severity", 3),
                                  {},
                                  text_under(fields, "message")});
    if (fields.contains("sensor") && !fields["sensor"].is_null())
      result.diagnostics.back().sensor = text_under(fields, "sensor");
  }
  return result;
}

Result read_result(const std::string& path) try {
  constexpr std::size_t kLargestResult = std::size_t{16} << 20U;
  std::ifstream file(path, std::ios::binary);  // It may be a pipe.
  if (std::error_code ignored; !file || std::filesystem::is_directory(path, ignored))
    throw Error("it cannot be opened as a file");
  std::string text(kLargestResult, '\0');
  text.resize(static_cast<std::size_t>(file.read(text.data(), kLargestResult).gcount()));
  if (text.rfind("\xFF\xFE", 0) == 0) throw Error("it is in UTF-16, as PowerShell writes; save it in UTF-8");
  return parse_result(text);
} catch (const Error& error) {
  throw Error(printable(path) + ": " + error.what());
}

}  // namespace fastcal::io
