#include "io/output/result_json.hpp"

#include "fastcal/io.hpp"
#include "model/odometry_fields.hpp"

namespace fastcal::io {
namespace {

using json::Layout;

std::string change_json(const Change& change) {
  return json::object({{"time", json::number(change.time)},
                       {"detected_at", json::number(change.detected_at)},
                       {"translation_m", json::number(change.translation_m)},
                       {"rotation_deg", json::number(change.rotation_deg)},
                       {"moved", change.moved ? json::text(*change.moved) : "null"}});
}

std::string odometry_json(const OdometryFaults& faults) {
  json::Fields fields;
  for_each_odometry_field([&](const char* name, auto member) {
    if constexpr (std::is_same_v<decltype(member), bool OdometryFaults::*>) {
      fields.emplace_back(name, faults.*member ? "true" : "false");
    } else {
      fields.emplace_back(name, json::number(faults.*member));
    }
  });
  return json::object(fields);
}

std::string estimate_json(const Estimate& estimate, const json::Fields& more, Layout layout) {
  std::vector<Vector6> covariance;
  for (const auto& row : estimate.covariance.rowwise()) covariance.emplace_back(row);
  json::Fields fields{{"time", json::number(estimate.time)},
                      {"name", json::text(estimate.name)},
                      {"status", json::text(to_string(estimate.status))},
                      {"translation", json::numbers(estimate.translation)},
                      {"quaternion_xyzw", json::numbers(estimate.quaternion_xyzw)},
                      {"time_offset", json::number(estimate.time_offset)},
                      {"scale", json::number(estimate.scale)},
                      {"held", json::rows(estimate.held, layout)},
                      {"covariance", json::rows(covariance, layout)},
                      {"time_offset_sigma", json::number(estimate.time_offset_sigma)},
                      {"scale_sigma", json::number(estimate.scale_sigma)},
                      {"observability", json::numbers(estimate.observability)},
                      {"residual_m", json::number(estimate.residual_m)},
                      {"residual_deg", json::number(estimate.residual_deg)},
                      {"agreement", json::number(estimate.agreement)},
                      {"changes", json::list_of(estimate.changes, change_json, layout)},
                      {"odometry", estimate.odometry ? odometry_json(*estimate.odometry) : "null"}};
  fields.insert(fields.end(), more.begin(), more.end());
  return json::object(fields, layout);
}

}  // namespace

std::string to_json_line(const Estimate& estimate) { return estimate_json(estimate, {}, Layout::one_line) + '\n'; }

std::string to_json(const Result& result, const json::Fields& fields, const std::vector<json::Fields>& sensor_fields) {
  std::vector<std::string> sensors;
  for (std::size_t i = 0; i < result.sensors.size(); ++i) {
    const json::Fields more = sensor_fields.empty() ? json::Fields{} : sensor_fields.at(i);
    sensors.push_back(estimate_json(result.sensors[i], more, Layout::indented));
  }
  json::Fields all{{"format", kJsonFormat},
                   {"reference", json::text(result.reference)},
                   {"warnings", json::list_of(result.warnings, json::text, Layout::indented)}};
  all.insert(all.end(), fields.begin(), fields.end());
  all.emplace_back("sensors", json::list(sensors, Layout::indented));
  return json::object(all, Layout::indented) + '\n';
}

std::string to_json(const Result& result) { return to_json(result, {}, {}); }

}  // namespace fastcal::io
