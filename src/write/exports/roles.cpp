#include "write/exports/roles.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "model/observation.hpp"
#include "rig/estimates.hpp"
#include "rig/frame_names.hpp"

namespace fastcal::io::exports {
namespace {

std::string role_by_name(const SensorSource& source) {
  const Words words = words_of(source.name + ' ' + source.frame);
  const auto has = [&](std::initializer_list<std::string_view> parts) {
    return std::any_of(words.begin(), words.end(), [&](const std::string& word) { return mentions(word, parts); });
  };
  if (has_word(words, {"imu", "imu0", "ins", "ahrs"})) return "imu";
  if (has({"cam", "optical", "stereo", "zed", "realsense", "kinect"})) return "camera";
  if (has({"lidar", "velodyne", "ouster", "livox", "hesai"})) return "lidar";
  if (has({"laser", "scan"})) return "laser";
  if (has({"gnss", "gps"})) return "position";
  return has({"wheel"}) || is_base_name(source.name) || is_base_name(source.frame) ? "wheels" : "";
}

/// A result that came from no job has only the kinds of its pairs to go by. Of such a pair, the body has odometry.
SensorSource source_of(const Result& result, const std::string& name) {
  for (const SensorSource& source : result.sources) {
    if (source.name == name) return source;
  }
  for (const Estimate& one : result.sensors) {
    const bool is_of_sensor = one.odometry ? one.odometry->of_reference : !is_inertial(one.kind);
    if (one.kind != SensorKind::pose && name == (is_of_sensor ? one.name : result.reference))
      return {name, to_string(one.kind)};
  }
  return {name, "pose"};
}

/// Between two odometries a translation is in the reference's units, and against an IMU or an antenna in metres.
void to_metres(std::vector<Member>& members) {
  const auto is_ruler = [](const Member& one) { return one.source.type == "laser" || one.source.type == "lidar"; };
  const auto metric = std::find_if(members.begin() + 1, members.end(), [](const Member& one) {
    return one.source.type == "imu" || one.source.type == "position";
  });
  if (metric == members.end() || std::any_of(members.begin(), members.end(), is_ruler)) return;
  for (Member& one : members) {
    if (one.estimate.kind == SensorKind::pose) one.estimate.translation /= metric->estimate.scale;
  }
}

}  // namespace

Estimate origin_named(const std::string& name) {
  Estimate estimate;
  estimate.name = name;
  estimate.status = Status::converged;
  return estimate;
}

std::vector<Member> members_of(const Result& result) {
  std::vector<Estimate> estimates = result.sensors;
  estimates.insert(estimates.begin(), origin_named(result.reference));
  std::vector<Member> members;
  for (const Estimate& estimate : estimates) {
    const SensorSource source = source_of(result, estimate.name);
    members.push_back({estimate, source,
                       source.type == "pose"   ? role_by_name(source)
                       : source.type == "gyro" ? "imu"
                                               : source.type});
  }
  to_metres(members);
  return members;
}

const Member* find_imu(const std::vector<Member>& members) {
  for (const char* type : {"imu", "gyro", "pose"}) {
    for (const Member& one : members) {
      if (one.role == "imu" && one.source.type == type) return &one;
    }
  }
  return nullptr;
}

const Member& imu_of(const std::vector<Member>& members) {
  if (const Member* imu = find_imu(members)) return *imu;
  throw Error(
      "it needs an IMU, and the result has none. If an input holds an IMU's poses, name it imu=INPUT; for a bag, "
      "give each topic, as in imu=BAG:/topic BAG:/other");
}

std::vector<Member> with_role(const std::vector<Member>& members, const std::string& role) {
  std::vector<Member> found;
  for (const std::string& wanted : {role, std::string()}) {
    if (found.empty())
      std::copy_if(members.begin(), members.end(), std::back_inserter(found),
                   [&](const Member& one) { return one.role == wanted; });
  }
  return found;
}

Member only_one(const std::vector<Member>& candidates, const std::string& role, Export& made) {
  if (candidates.empty())
    throw Error(fmt::format(
        "it needs a {0}, and the result has none. If an input holds a {0}'s poses, give it as {0}=INPUT", role));
  if (candidates.size() > 1) {
    made.warnings.push_back(
        fmt::format("this form has room for one {}, and {} was taken. To choose another, --ignore that", role,
                    printable(candidates[0].estimate.name)));
  }
  return candidates[0];
}

Estimate between(const Member& from, const Member& to) {
  Estimate estimate = relative(from.estimate, to.estimate);
  estimate.time_offset -= from.estimate.time_offset;
  estimate.time_offset_sigma =
      std::hypot(from.estimate.time_offset_sigma.value_or(0.0), to.estimate.time_offset_sigma.value_or(0.0));
  return estimate;
}

}  // namespace fastcal::io::exports
