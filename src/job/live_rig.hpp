#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fastcal/calibrator.hpp"
#include "job/settings.hpp"
#include "job/state_keeper.hpp"
#include "read/text/live_line.hpp"

namespace fastcal::job {

struct LiveRequest {
  std::string reference;           ///< Empty: the config's, else the first of `names`, else the first seen.
  std::vector<std::string> names;  ///< With no sensor here or in the config, sensors join as they appear.
  Tuning tuning;
  StateFile state;
};

/// A calibrator that is fed by name, and its state file.
class LiveRig {
 public:
  LiveRig(const LiveRequest& request, std::function<void(const Estimate&)> on_update);

  /// Settles the reference, if it is still open. An Error here is the request's fault, not the pose's.
  void meet(std::string_view name);
  /// Throws Error for a pose that cannot be used; later ones may still be added.
  void add(const io::LiveSample& pose);

  /// Both do nothing when no pose came since the last save.
  void save();
  void save_if_due();

  [[nodiscard]] Result result() const;

 private:
  void start(const std::vector<std::string>& names);
  SensorId add_sensor(const std::string& name);

  Settings settings_;
  StateKeeper state_;
  std::function<void(const Estimate&)> on_update_;
  std::optional<Calibrator> calibrator_;  ///< Empty until the reference is known.
  std::vector<std::string> names_;
  std::vector<bool> was_heard_;
  bool takes_newcomers_ = false;
  bool has_unsaved_poses_ = false;
};

}  // namespace fastcal::job
