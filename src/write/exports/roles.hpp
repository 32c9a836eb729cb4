#pragma once

// Which of a result's sensors is the IMU, the lidar or a camera that a form is about.

#include "write/exports/exports.hpp"

namespace fastcal::io::exports {

struct Member {
  Estimate estimate;  ///< In the reference, and in metres if any sensor measures those.
  SensorSource source;
  std::string role;  ///< The source's type. For plain poses it is what the name suggests, if anything.
};

/// Of a sensor in itself.
Estimate origin_named(const std::string& name);

/// The reference, then each sensor.
std::vector<Member> members_of(const Result& result);

/// Null when there is none. A raw IMU outranks poses that are named after one.
const Member* find_imu(const std::vector<Member>& members);
const Member& imu_of(const std::vector<Member>& members);
/// Those of this role; with none, those that could be anything.
std::vector<Member> with_role(const std::vector<Member>& members, const std::string& role);
/// The first. Throws Error, which says what is lacking, when there is none.
Member only_one(const std::vector<Member>& candidates, const std::string& role, Export& made);

/// Of T_from_to, with the clock offset that takes the stamps of `to` to those of `from`.
Estimate between(const Member& from, const Member& to);

}  // namespace fastcal::io::exports
