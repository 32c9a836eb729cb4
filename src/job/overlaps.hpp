#pragma once

// Decides which of a rig's lasers, lidars and cameras to lay on which, and reads the sweeps for that.

#include "fastcal/result.hpp"
#include "job/recording.hpp"
#include "overlap/factor.hpp"
#include "overlap/view.hpp"

namespace fastcal::job {

/// A laser, a lidar or a camera, as far as its motion has placed it. A laser's poses are those of its level twin.
struct Ranger {
  std::size_t input;
  std::string name;
  io::SensorTracks tracks;
  std::optional<Pose> described{};  ///< In the hub, as is the next.
  std::optional<Pose> fitted{};     ///< Empty if its motion fitted no other's.
  double offset = 0.0;
  double slack_m = 0.0;  ///< How far the errors of `fitted` may move its points.

  [[nodiscard]] bool is_laser() const { return tracks[0]->laser.has_value(); }
  [[nodiscard]] bool is_camera() const { return tracks[0]->camera.has_value(); }
  [[nodiscard]] bool is_lidar() const { return !is_laser() && !is_camera(); }
};

struct Laid {
  std::vector<io::Factor> factors;  ///< One for each recording in which the two overlapped, the newest last.
  io::OverlapView view;
};

struct OverlapPlan {
  const Options& options;
  const io::BagReading& bags;
  double since = -HUGE_VAL;  ///< The last change of any of them, on the hub's clock.
};

/// Each is laid on at most one other, so that no points count twice: on the first in `rangers` that it overlaps.
std::vector<Laid> lay_rangers(const std::vector<Ranger>& rangers, const OverlapPlan& plan);

/// Those that make better maps first. It does not depend on the order that they came in.
void sort_rangers(std::vector<Ranger>& rangers);

/// A laser's earlier and later scans, placed by the wheels as they and its mount were, and as they should be.
std::optional<io::OverlapView> view_by_wheels(const Ranger& laser, const io::Spool<Observation>& poses,
                                              const Wheels& wheels, const OverlapPlan& plan);

}  // namespace fastcal::job
