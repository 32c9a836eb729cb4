#pragma once

#include "measurements/kind.hpp"
#include "model/input.hpp"

namespace fastcal {

/// As `open_recordings`, for inputs of poses. They must outlive the playbacks.
std::optional<Recordings> open_pose_recordings(std::vector<Input>& inputs, const Options& options, bool whole,
                                               const std::function<bool()>& go_on);

}  // namespace fastcal
