#pragma once

// The work that a job gives to other cores. None of it changes a result.

#include <cstddef>
#include <future>
#include <list>

#include "batch/workers.hpp"
#include "job/inputs.hpp"

namespace fastcal::job {

/// The cores that this process may run on.
std::size_t available_cores();

/// From now on, long files among `opened` are read ahead by up to `threads` threads. Their reports are brought up to
/// date as samples are taken, so that only the caller's thread touches those. Returns the threads left over.
std::size_t read_ahead(io::OpenInputs& opened, std::size_t threads);

/// Gives work to one of up to `threads` other threads. When all are busy the caller waits, which bounds the memory.
class Helpers final : public Workers {
 public:
  explicit Helpers(std::size_t threads) : threads_(threads) {}
  void start(const std::function<void()>& work) override;
  void wait() override;
  [[nodiscard]] std::size_t threads() const override { return threads_; }

 private:
  std::size_t threads_;
  std::list<std::future<void>> running_;  ///< Each waits for its thread when it is destroyed.
};

}  // namespace fastcal::job
