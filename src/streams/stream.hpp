#pragma once

#include <string>

#include "state/archive.hpp"

namespace fastcal {

enum class Side { reference, sensor };

/// One sensor's samples, cleaned. The reference's stream serves every other sensor.
class Stream {
 public:
  virtual ~Stream() = default;
  /// Tracking was lost before the next sample.
  virtual void add_gap() = 0;
  /// What was left out, for the user; empty when nothing was.
  [[nodiscard]] virtual std::string losses() const { return {}; }
  virtual void visit(Archive& /*archive*/) {}
};

}  // namespace fastcal
