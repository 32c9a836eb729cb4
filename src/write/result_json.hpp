#pragma once

#include <string>
#include <vector>

#include "fastcal/result.hpp"
#include "write/json_text.hpp"
#include "write/verdicts.hpp"

namespace fastcal::io {

/// The version of the JSON documents.
inline constexpr const char* kJsonFormat = "1";

/// One update, as a line of a history or of a stream, with its line break.
std::string to_json_line(const Estimate& estimate);

/// `to_json` with further fields for the whole result and, unless `sensor_fields` is empty, for each sensor.
std::string to_json(const Result& result, const json::Fields& fields, const std::vector<json::Fields>& sensor_fields);

/// What `fastcal check --json` prints.
std::string to_json(const Result& result, const std::vector<Check>& checks, const Tolerance& tolerance);
json::Fields check_fields(const Check& check);
json::Fields verdict_fields(Verdict verdict, const Tolerance& tolerance);

/// "translation" and "quaternion_xyzw".
json::Fields pose_fields(const Pose& T);

}  // namespace fastcal::io
