#pragma once

// Files and text around the core. Link to fastcal::io. Every function throws Error on bad input.

#include <string>
#include <string_view>
#include <vector>

#include "fastcal/calibrator.hpp"
#include "fastcal/result.hpp"

namespace fastcal::io {

/// Reads `[NAME=]PATH`, `[NAME=]BAG:/topic` or `[NAME=]BAG:/tf:PARENT.CHILD`, appending any warnings to `warnings`.
Trajectory read_trajectory(const std::string& input, std::vector<std::string>* warnings = nullptr);

/// As `fastcal calibrate BAG --urdf URDF --write-urdf CORRECTED_URDF` does; either of the last two may be empty.
/// Cameras need the module that CMake's `fastcal_with_cameras(TARGET)` puts beside a program.
Result calibrate_robot(const std::string& bag, const std::string& urdf = {}, const std::string& corrected_urdf = {});

/// The result as `fastcal calibrate --json` prints it.
std::string to_json(const Result& result);

/// Paste-ready text. `form` is one of those of `--export`, such as ros2, urdf, offsets or kalibr.
std::string to_export(const Result& result, std::string_view form);

/// Replaces the file atomically. Refuses to overwrite a file that is damaged or belongs to another rig.
void save_state(const Calibrator& calibrator, const std::string& path);

/// Resumes from the file. Returns false when there is none.
bool load_state(Calibrator& calibrator, const std::string& path);

}  // namespace fastcal::io
