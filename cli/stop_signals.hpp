#pragma once

#include <array>
#include <csignal>

namespace fastcal::cli {

/// While it lives, SIGTERM, SIGINT and SIGHUP only ask for a stop and a closed pipe is only a failed write, so that
/// there is time to save. They also interrupt a blocked read or write. A second Ctrl-C ends the process.
class StopSignals {
 public:
  StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();

  /// The signal that asked for a stop, or zero.
  [[nodiscard]] int received() const;

 private:
  static constexpr std::array<int, 4> kSignals{SIGTERM, SIGINT, SIGHUP, SIGPIPE};
  std::array<struct sigaction, kSignals.size()> previous_{};
};

}  // namespace fastcal::cli
