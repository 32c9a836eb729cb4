#pragma once

#include <functional>

namespace fastcal {

/// Does work that shares nothing mutable with its caller: at once, unless a front end overrides that with threads.
class Workers {
 public:
  virtual ~Workers() = default;
  virtual void start(const std::function<void()>& work) { work(); }
  /// Returns when all that was started is done. This or a later `start` throws what it threw.
  virtual void wait() {}
  /// How many pieces of work can run beside the caller.
  [[nodiscard]] virtual std::size_t threads() const { return 0; }
};

}  // namespace fastcal
