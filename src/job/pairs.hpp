#pragma once

// All the pairs that a rig is solved from. The first fit is a star about the user's reference, as on a robot. What that
// shows may call for others: about the robot's body, with the wheels' signs mended, or between sensors that failed.

#include "job/opening.hpp"
#include "job/tapes.hpp"
#include "rig/pair_factor.hpp"
#include "rig/signs.hpp"
#include "write/report/recorder.hpp"

namespace fastcal::job {

/// Every input fitted against one.
struct Star {
  std::vector<std::size_t> order;  ///< Of the job's inputs, that one first. All else here is numbered in this order.
  Result result;
  std::vector<Assessment> assessments{};             ///< One for each of the result's sensors, or none.
  std::vector<std::vector<PosePairing>> stations{};  ///< The same.
};

/// Those that are usable. `with_scales` keeps what they showed of the scale.
std::vector<io::PairFit> fits_of(const Star& star, bool with_scales);

/// What the stages after the first fit work on.
struct Session {
  const Request& request;
  const Settings& settings;
  OpenRig& rig;
  Progress& progress;
  Workers& workers;
  std::optional<Tapes> tapes{};
  std::optional<report::Recorder> recorder{};

  /// The inputs in this order, or else in their own.
  [[nodiscard]] io::Placement placement(std::vector<std::size_t> order = {}) const;
  /// Whether the rig is to be solved as a whole, and not just each sensor online.
  [[nodiscard]] bool is_refined() const { return settings.mode() == Mode::refined; }
};

struct Pairs {
  Star given;  ///< About the reference.
  Star hub;    ///< About the input that the joints are relative to, so that they do not depend on the inputs' order.
  std::vector<io::PairFit> links{};  ///< Between others, where the hub's failed. Numbered as in `hub`.
  io::WheelSigns signs{};
};

/// May take a reference that is at fault out of the session's inputs.
Pairs settle_pairs(Session& session, const Star& first, Findings& findings);

}  // namespace fastcal::job
