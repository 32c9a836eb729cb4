#pragma once

#include <optional>
#include <string>
#include <vector>

#include "recording/input.hpp"
#include "recording/reading.hpp"

namespace fastcal {

struct InputDiagnosis {
  Reading reading = Reading::literal;
  std::optional<double> offset{};  ///< Against the reference; empty when the motion does not show it.
  bool fits = false;               ///< Under that reading and offset it moves with the reference.
  std::string doubt{};             ///< About the offset, for the user.
};

struct Diagnosis {
  std::vector<InputDiagnosis> inputs;  ///< The reference first.
  std::vector<std::string> warnings;
};

/// Finds each input's clock offset and reading by refitting, from the first `lengths` of each one's `poses`.
Diagnosis diagnose(const std::vector<Input>& inputs, const std::vector<std::vector<StampedPose>>& poses,
                   const std::vector<std::size_t>& lengths, const Options& options);

}  // namespace fastcal
