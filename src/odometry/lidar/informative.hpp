#pragma once

#include <optional>

#include "io/spool.hpp"
#include "model/observation.hpp"

namespace fastcal::io {

/// Chooses the clouds to register, going by the poses of another sensor on the rig. A cloud tells little when its pose
/// follows from the last two at a constant velocity, so most of those chosen lie where a turn begins or ends.
///
/// The rest of the run is thinned, not dropped: KISS-ICP on a new map sticks to the lidar's rings for a second or two,
/// and what it maps meanwhile tilts its later poses by degrees.
class InformativeClouds {
 public:
  /// With an empty `guide`, every cloud is chosen. The guide must outlive this.
  explicit InformativeClouds(const Spool<Observation>& guide) : guide_(guide) {}

  /// To be asked once for each cloud, in order.
  bool choose(Stamp stamp_ns);

 private:
  [[nodiscard]] std::size_t first_after(Stamp stamp_ns) const;
  [[nodiscard]] std::optional<Pose> guide_at(Stamp stamp_ns) const;
  [[nodiscard]] bool is_predictable(Stamp stamp_ns) const;

  const Spool<Observation>& guide_;
  std::size_t cursor_ = 0;          ///< In the guide, at the last cloud.
  std::optional<Stamp> offset_ns_;  ///< From the lidar's clock to the guide's.
  std::optional<Stamp> asked_ns_;
  std::optional<Stamp> chosen_ns_;
  std::optional<Stamp> chosen_before_ns_;
};

}  // namespace fastcal::io
