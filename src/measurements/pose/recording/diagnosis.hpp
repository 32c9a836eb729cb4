#pragma once

#include <optional>
#include <string>
#include <vector>

#include "measurements/pose/recording/convention.hpp"
#include "model/input.hpp"

namespace fastcal {

struct InputDiagnosis {
  Convention convention = Convention::literal;
  std::optional<double> offset{};  ///< Against the reference; empty when the motion does not show it.
  bool fits = false;               ///< Under that convention and offset it moves with the reference.
  std::string doubt{};             ///< About the offset, for the user.
};

struct Diagnosis {
  std::vector<InputDiagnosis> inputs;  ///< The reference first.
  std::vector<std::string> warnings;
  bool tied = false;   ///< Other conventions fit about as well.
  double metre = 1.0;  ///< In the reference's units.
};

/// Finds each input's clock offset and convention by refitting, from the first `lengths` of each one's `poses`.
Diagnosis diagnose(const std::vector<Input>& inputs, const std::vector<std::vector<StampedPose>>& poses,
                   const std::vector<std::size_t>& lengths, const Options& options);

}  // namespace fastcal
