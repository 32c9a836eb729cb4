#pragma once

// From samples as they were recorded to an input that the estimator can take.

#include "model/input.hpp"
#include "read/input_spec.hpp"
#include "read/sample_source.hpp"

namespace fastcal::io {

/// Turns unusable samples into gaps, sorts stamps that are locally out of order, starts a new log where time jumps
/// back, drops repeated stamps and spreads out those that many samples share. Memory is bounded. What it did goes into
/// the report's findings at the end; it throws Error when most of the samples are unusable.
Input tidy(RawInput raw, const InputSpec& spec, const std::shared_ptr<InputReport>& report);

}  // namespace fastcal::io
