#pragma once

// A robot as it is described and as it is, and what FastCal makes of exact estimates of it.

#include <map>
#include <set>
#include <string>
#include <vector>

#include "fastcal/result.hpp"
#include "geometry/rotation.hpp"
#include "raw/tree.hpp"

namespace fastcal::rig_test {

/// From metres and degrees.
Pose at(double x, double y, double z, double roll = 0.0, double pitch = 0.0, double yaw = 0.0);
inline Pose optical() { return at(0, 0, 0, -90, 0, -90); }

struct Correction {
  Result result;
  std::string urdf;
  io::RobotTree tree;             ///< From that URDF and the drivers.
  std::set<std::string> changed;  ///< The children of the joints that differ from the description.
};

struct Robot {
  /// A publisher other than zero keeps the joint out of the URDF.
  void add(const std::string& parent, const std::string& child, const Pose& T_parent_child, std::size_t publisher = 0);
  /// The real joint differs from the described one.
  void displace(const std::string& child, const Vector6& step);

  [[nodiscard]] std::string urdf() const;
  /// `inputs` are frames, the reference first. With `flat`, each estimate holds the height, as on a floor.
  /// The estimates say that `wheels` is wheel odometry.
  [[nodiscard]] Correction correct(const std::vector<std::string>& inputs, bool flat = false,
                                   const std::map<std::string, std::string>& joints = {},
                                   const std::string& wheels = "") const;

  io::RobotTree described;
  io::RobotTree real;
};

}  // namespace fastcal::rig_test
