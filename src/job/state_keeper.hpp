#pragma once

#include <chrono>
#include <string>

#include "fastcal/error.hpp"
#include "fastcal/io.hpp"
#include "io/files.hpp"

namespace fastcal::job {

struct StateFile {
  std::string path;            ///< Empty: keep no state.
  double save_every_s = 30.0;  ///< On the wall clock, since that is what a crash loses.
};

/// Resumes from a state file and keeps it fresh. With no path it does nothing.
class StateKeeper {
 public:
  /// Throws Error now, not after a long run, when the file could not be saved.
  explicit StateKeeper(const StateFile& file) : file_(file) {
    if (!(file.save_every_s >= 0.0)) throw Error("the time between saves must be zero or more seconds");
    if (!file.path.empty()) io::check_replaceable(file.path);
  }

  void resume(Calibrator& calibrator) const {
    if (!file_.path.empty()) io::load_state(calibrator, file_.path);
  }

  [[nodiscard]] bool is_due() const {
    return std::chrono::duration<double>(Clock::now() - last_save_).count() >= file_.save_every_s;
  }

  void save(const Calibrator& calibrator) {
    last_save_ = Clock::now();  // First, so that a save that fails is not retried at once.
    if (!file_.path.empty()) io::save_state(calibrator, file_.path);
  }

 private:
  using Clock = std::chrono::steady_clock;

  StateFile file_;
  Clock::time_point last_save_ = Clock::now();
};

}  // namespace fastcal::job
