#pragma once

#include <functional>
#include <vector>

#include "batch/workers.hpp"
#include "estimation/assessment.hpp"
#include "fastcal/calibrate.hpp"
#include "fastcal/calibrator.hpp"
#include "model/input.hpp"
#include "model/pose_pairing.hpp"
#include "model/trace.hpp"

namespace fastcal {

/// What a front end may attach to a replay. Each is optional.
struct ReplayHooks {
  /// Called once with the calibrator, its sensors added and no pose yet: the moment to restore a state.
  std::function<void(Calibrator&)> on_start;
  /// Called for each online update.
  std::function<void(const Estimate&)> on_update;
  /// Called every few thousand poses, and with `finished` after the last: the moments to show progress and to save a
  /// state. Returning false ends the replay there, with the online result so far.
  std::function<bool(const Calibrator&, bool finished)> on_progress;
  std::vector<Assessment>* assessments = nullptr;             ///< Takes the one behind each sensor's result.
  std::vector<std::vector<PosePairing>>* stations = nullptr;  ///< Or else each one's stations.
  Spelling spell = spell_as_option;
  Trace* trace = nullptr;
  Workers* workers = nullptr;  ///< They refine the parts of a recording while the online pass goes on.
};

/// Calibrates from recordings, the first being the reference. It finds each clock offset and how the poses are meant
/// to be read, feeds a calibrator in time order, and in `Mode::refined` ends with the refinement.
/// It keeps only a bounded part of each input in memory.
Result replay(std::vector<Input>& inputs, Options options, Mode mode, const ReplayHooks& hooks = {});

}  // namespace fastcal
