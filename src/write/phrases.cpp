#include "write/phrases.hpp"

#include <fmt/format.h>

#include <Eigen/Eigenvalues>

#include "estimation/held.hpp"
#include "geometry/rotation.hpp"
#include "model/observation.hpp"

namespace fastcal::io {
namespace {

constexpr double kPureShare = 0.99;  // A direction with this share of its square in one kind of motion is only that.
constexpr double kOnAxis = 0.9986;   // cos 3°: a direction this near an axis takes the axis's name.

// One remedy, since a straight line, a steady circle and a spin each lack a different part of it.
constexpr const char* kVaryThePath = "mix turns both ways with straight stretches";

/// The translations, or the rotations, that lie wholly in the held space.
struct PurePart {
  int dimensions = 0;
  Vector3 most_held;
  Vector3 least_held;
};

PurePart pure_part(const Matrix3& projector_block) {
  Eigen::SelfAdjointEigenSolver<Matrix3> solver;
  solver.computeDirect(projector_block);
  return {static_cast<int>((solver.eigenvalues().array() > kPureShare).count()), solver.eigenvectors().col(2),
          solver.eigenvectors().col(0)};
}

std::string axis_name(Vector3 axis) {
  Eigen::Index largest = 0;
  if (axis.cwiseAbs().maxCoeff(&largest) > kOnAxis) return {"xyz"[largest]};
  axis = (axis * std::copysign(100.0, axis[largest])).array().round() / 100.0 + 0.0;
  return fmt::format("({:.2f}, {:.2f}, {:.2f})", axis.x(), axis.y(), axis.z());
}

std::string axes_across(const Vector3& normal) {
  const std::string name = axis_name(normal);
  if (name.size() > 1) return "any axis at right angles to " + name;
  return name == "x" ? "y and z" : name == "y" ? "x and z" : "x and y";
}

HeldPhrase position_phrase(const PurePart& part) {
  if (part.dimensions == 1) {
    return {"position along " + axis_name(part.most_held),
            "turn the rig about a different axis: tilt it, or drive over steep ramps"};
  }
  if (part.dimensions == 3) return {"position on all axes", kVaryThePath};
  return {"position along " + axes_across(part.least_held), kVaryThePath};
}

HeldPhrase rotation_phrase(const PurePart& part) {
  if (part.dimensions == 1) {
    return {"rotation about " + axis_name(part.most_held),
            std::string(kVaryThePath) + ", or turn the rig about a different axis"};
  }
  return {"rotation about " + (part.dimensions == 2 ? axes_across(part.least_held) : "all axes"), kVaryThePath};
}

}  // namespace

const char* verdict_phrase(Status status) {
  switch (status) {
    case Status::converged:
      return "The estimate has settled.";
    case Status::converging:
      return "The estimate is usable but still settling, or has a warning against it: more motion may sharpen it.";
    case Status::insufficient_motion:
      return "The two recorded too little motion together to estimate anything: these numbers are not a calibration.";
    case Status::inconsistent:
      break;
  }
  return "The two streams do not move as one rigid body: do not use these numbers.";
}

std::vector<HeldPhrase> held_phrases(const std::vector<Vector6>& held, SensorKind kind) {
  Matrix3 translations = Matrix3::Zero();
  Matrix3 rotations = Matrix3::Zero();
  for (const Vector6& direction : held) {
    translations += direction.head<3>() * direction.head<3>().transpose();
    rotations += direction.tail<3>() * direction.tail<3>().transpose();
  }
  const PurePart position = pure_part(translations);
  const PurePart rotation = pure_part(rotations);
  const int mixed = static_cast<int>(held.size()) - position.dimensions - rotation.dimensions;

  std::vector<HeldPhrase> phrases;
  if (position.dimensions > 0) {
    phrases.push_back(position_phrase(position));
    phrases.back().is_position = true;
    if (!has_position(kind))
      phrases.back().remedy = "add an accelerometer or positions: turns alone are the same all over the rig";
  }
  if (rotation.dimensions > 0) {
    phrases.push_back(rotation_phrase(rotation));
    if (kind == SensorKind::position)
      phrases.back().remedy = "use a sensor that has an orientation: a single point has none";
    if (kind == SensorKind::imu) phrases.back().remedy = "turn at speed, start and stop briskly, or tilt the rig";
    if (!has_position(kind)) phrases.back().remedy = "turn the rig about a different axis";
    if (scan_normal(held)) phrases.back().remedy = "use a spirit level: a 2D scan cannot show a tilt";
  }
  if (mixed > 0) {
    const bool one_axis = mixed == 1 && rotation.dimensions == 0;
    phrases.push_back({one_axis ? "a rotation about " + axis_name(rotation.most_held) + " together with a shift"
                                : "rotations together with shifts",
                       kVaryThePath});
  }
  return phrases;
}

}  // namespace fastcal::io
