#pragma once

// A robust fit finds the mount that most sweeps agree on. These ask whether the mount stayed there.

#include "fastcal/options.hpp"
#include "overlap/lay.hpp"

namespace fastcal::io {

/// Whether nearly every sweep lies on its surfaces, as those of a loose or a knocked sensor do not.
bool is_steady(std::vector<Scene>& scenes, const LaidSweeps& laid, const Factor& of_all);

/// The last scene's own answer, if it shows that the mount changed just before the end.
std::optional<Factor> changed_at_the_end(std::vector<Scene>& scenes, const LaidSweeps& laid, const Factor& of_all,
                                         const Options& options);

}  // namespace fastcal::io
