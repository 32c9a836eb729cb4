#pragma once

// The one place that lists the kinds of measurement.

#include "measurements/kind.hpp"
#include "measurements/pose/pose_stream.hpp"
#include "model/input.hpp"

namespace fastcal {

/// Throws Error when no kind compares these two.
const Kind& kind_for(const Stream& reference, const Stream& sensor);

/// Reads the start of each input, or with `whole` all of it, and finds its clock offset and its conventions.
/// Empty if `go_on`, which is asked now and then, returns false.
std::optional<Recordings> open_recordings(std::vector<Input>& inputs, const Options& options, bool whole,
                                          const std::function<bool()>& go_on);

}  // namespace fastcal
