#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "fastcal/calibrator.hpp"
#include "job/held_poses.hpp"

namespace fastcal::python {

/// Several sensors' samples, all checked, to be added in the order of the reference's clock.
class Batch {
 public:
  /// Throws an Error, with `name` and the row, for a pose that the calibrator would refuse.
  void add_lane(SensorId sensor, const std::string& name, job::HeldSamples held);

  /// Adds the earliest pose or gap that is left. False when there is none.
  bool feed_one(Calibrator& calibrator);

 private:
  /// One sensor's share.
  struct Lane {
    SensorId sensor;
    SensorKind kind;
    std::vector<io::RawObservation> poses;
    std::size_t taken = 0;
    std::size_t log = 0;
    std::optional<Stamp> newest_ns{};

    /// The log that the next pose belongs to, and its stamp on the reference's clock. A gap is due at once.
    [[nodiscard]] std::pair<std::size_t, Stamp> next_moment(const Calibrator& calibrator) const;
  };

  std::vector<Lane> lanes_;
};

}  // namespace fastcal::python
