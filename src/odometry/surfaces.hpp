#pragma once

// The surfaces that a set of points lies on, as small planes.

#include <memory>
#include <optional>
#include <vector>

#include "geometry/rotation.hpp"

namespace fastcal::io {

/// How a point lies to the nearest surface.
struct Contact {
  Vector3 normal;
  double distance;     ///< Along the normal.
  double information;  ///< The inverse variance of that distance, for a point that does lie on this surface.
  double fit;          ///< From 1 on the surface to 0 far off it: the Geman–McClure weight.

  [[nodiscard]] double weight() const { return information * fit; }
};

class Surfaces {
 public:
  /// With `is_scan` the points lie in the plane z = 0, and are taken for cuts through upright walls.
  Surfaces(const std::vector<Eigen::Vector3f>& points, bool is_scan);
  Surfaces(Surfaces&&) noexcept;
  Surfaces& operator=(Surfaces&&) noexcept;
  ~Surfaces();

  /// Empty where there is no surface near. `slack` is how far off the point may still be, for want of alignment.
  /// `error` is one sigma of what else it may be off by, in one direction. Planes are fitted as they are first asked
  /// for.
  std::optional<Contact> contact(Vector3 point, double slack, const Vector3& error = Vector3::Zero());

 private:
  class Cells;
  std::unique_ptr<Cells> cells_;
};

}  // namespace fastcal::io
