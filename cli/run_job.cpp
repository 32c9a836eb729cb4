#include "run_job.hpp"

#include <csignal>
#include <optional>

#include "stop_signals.hpp"
#include "terminal.hpp"

namespace fastcal::cli {

job::Outcome run_job(const job::Request& request) {
  std::optional<StopSignals> signals;
  if (!request.state.path.empty()) signals.emplace();
  std::optional<job::Outcome> outcome;
  {
    ProgressBar bar;
    job::Hooks hooks;
    hooks.on_progress = [&](const char* stage, double fraction) {
      bar.show(stage, fraction);
      return !signals || signals->received() == 0;
    };
    outcome = job::run(request, hooks);
  }
  if (!outcome) {
    // Ending by the signal tells a shell or a supervisor that there is no result.
    const int signal = signals->received();
    signals.reset();
    std::raise(signal);
    throw Error("stopped by a signal before the end of the recording");
  }

  return *outcome;
}

}  // namespace fastcal::cli
