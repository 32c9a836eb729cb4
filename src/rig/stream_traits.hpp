#pragma once

// What a recorded stream of poses is, going by its motion first and its names second.

#include "read/bag/bag.hpp"
#include "read/input_spec.hpp"
#include "rig/devices.hpp"

namespace fastcal::io {

struct StreamTraits {
  /// Wheels report motion along their heading and nothing else, however the robot really moved. This is the share of
  /// its steps that a stream goes sideways or out of the plane; infinite when it goes nowhere.
  double slip = HUGE_VAL;
  bool is_planar = false;

  [[nodiscard]] bool may_be_wheels() const;
};

StreamTraits traits_of(const BagStream& stream);

/// Whether its topic is named as wheel odometry usually is.
bool is_named_as_wheels(const BagStream& stream);

/// Whether an edge of /tf repeats the poses of a topic.
bool is_copy_of(const BagStream& edge, const BagStream& topic);

Derivation derivation_of(const BagStream& stream, const StreamTraits& traits, const Devices& devices);

}  // namespace fastcal::io
