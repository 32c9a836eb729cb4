#pragma once

// Point-to-line matching of one scan against another.

#include <Eigen/Geometry>
#include <memory>
#include <vector>

namespace fastcal::io {

using ScanPoints = std::vector<Eigen::Vector2d>;

struct ScanMatch {
  Eigen::Isometry2d T_key_scan = Eigen::Isometry2d::Identity();
  double overlap = 0.0;     ///< The share of the points that lie on the key's lines.
  double fit = 0.0;         ///< The same, with each point counting by how well.
  bool determined = false;  ///< Enough of those pin down each direction, as they do not in a bare corridor.
};

/// The lines that one scan shows.
class KeyScan {
 public:
  /// `points` are in the order of their beams, which are `beam_angle` apart.
  KeyScan(const ScanPoints& points, double beam_angle);
  ~KeyScan();

  [[nodiscard]] ScanMatch match(const ScanPoints& points, const Eigen::Isometry2d& start) const;

 private:
  struct Lines;
  std::unique_ptr<Lines> lines_;
};

}  // namespace fastcal::io
