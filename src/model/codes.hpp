#pragma once

// Every diagnostic's code. The names are stable, and docs/diagnostics.md explains each.

#include <optional>
#include <string_view>

#include "fastcal/result.hpp"

// Its name, its severity, and what follows from it.
#define FASTCAL_CODES(X)                                           \
  /* The fit. */                                                   \
  X(not_rigid, error, inconsistent)                                \
  X(too_little_motion, error, insufficient_motion)                 \
  X(no_samples, error, insufficient_motion)                        \
  X(stamps_never_overlap, error, insufficient_motion)              \
  X(poor_agreement, warning, converging)                           \
  X(systematic_errors, warning, converging)                        \
  X(scale_unchecked, warning, converging)                          \
  X(pinned_value_wrong, warning, converging)                       \
  X(unequal_turns, warning, none)                                  \
  X(imu_uncalibrated, warning, none)                               \
  X(guess_overruled, warning, none)                                \
  X(upside_down, warning, converging)                              \
  X(mount_crept, warning, none)                                    \
  X(clock_drifted, warning, none)                                  \
  X(scale_drifted, warning, none)                                  \
  X(offset_ambiguous, warning, none)                               \
  X(frozen_poses, warning, none)                                   \
  X(ends_apart, warning, none)                                     \
  X(same_samples, warning, none)                                   \
  X(stations_left_out, warning, none)                              \
  /* How an input is meant. */                                     \
  X(convention_inferred, warning, none)                            \
  X(convention_ambiguous, warning, converging)                     \
  X(kind_inferred, warning, none)                                  \
  X(unit_inferred, warning, none)                                  \
  X(unit_suspect, warning, none)                                   \
  X(stations_not_in_metres, warning, converging)                   \
  X(gravity_removed, warning, none)                                \
  X(columns_assumed, warning, none)                                \
  X(columns_unused, info, none)                                    \
  X(stations_mended, warning, none)                                \
  X(heading_suspect, warning, converging)                          \
  X(no_stamps, warning, none)                                      \
  X(stamps_repaired, warning, none)                                \
  X(samples_left_out, warning, none)                               \
  X(bag_damaged, warning, none)                                    \
  X(frames_ambiguous, warning, none)                               \
  X(same_frame, warning, none)                                     \
  X(setting_unused, warning, none)                                 \
  X(sweep_inferred, info, none)                                    \
  X(chassis_in_view, info, none)                                   \
  /* What was chosen from a bag, and why the rest was left out. */ \
  X(inputs_chosen, info, none)                                     \
  X(topics_joined, info, none)                                     \
  X(inputs_left_out, info, none)                                   \
  X(ignored, info, none)                                           \
  X(not_named, info, none)                                         \
  X(redundant, info, none)                                         \
  X(derived, info, none)                                           \
  X(not_a_sensor, info, none)                                      \
  X(unsupported_type, info, none)                                  \
  X(not_described, info, none)                                     \
  X(standing_still, info, none)                                    \
  X(silent, warning, none)                                         \
  X(too_few_samples, warning, none)                                \
  X(no_odometry, warning, none)                                    \
  X(no_reference, warning, none)                                   \
  X(rig_full, warning, none)                                       \
  X(no_estimate, warning, none)                                    \
  /* The rig as a whole. */                                        \
  X(at_fault, warning, undecided)                                  \
  X(wheels_reversed, warning, undecided)                           \
  X(sign_unknown, warning, undecided)                              \
  X(placed_through, warning, none)                                 \
  X(scale_disputed, warning, converging)                           \
  X(rulers_disagree, warning, none)                                \
  X(overlap_used, info, none)                                      \
  X(no_overlap, info, none)                                        \
  X(overlap_disagrees, warning, converging)                        \
  X(height_relative, info, none)                                   \
  /* Cameras. */                                                   \
  X(focal_length_off, warning, none)                               \
  X(distortion_off, warning, undecided)                            \
  X(lens_off, warning, undecided)                                  \
  X(lens_suspect, warning, converging)                             \
  X(frame_not_optical, warning, none)                              \
  X(depth_scale_off, warning, none)                                \
  X(rolling_shutter, info, none)                                   \
  X(unit_unknown, warning, undecided)                              \
  /* Live. */                                                      \
  X(frames_dropped, warning, none)                                 \
  X(warming_up, info, none)                                        \
  /* The robot. */                                                 \
  X(description_used, info, none)                                  \
  X(description_unreadable, warning, none)                         \
  X(tilt_assumed, info, none)                                      \
  X(height_from_floor, info, none)                                 \
  X(floor_unused, info, none)                                      \
  X(frames_move_along, info, none)                                 \
  X(device_disagrees, warning, none)                               \
  X(no_mount, info, none)                                          \
  X(behind_moving_joint, warning, none)                            \
  X(no_joint_to_edit, info, none)                                  \
  X(joint_kept, warning, none)                                     \
  X(joint_not_written, warning, none)                              \
  X(xacro_not_written, error, none)                                \
  X(not_measured, warning, undecided)                              \
  X(circular_reference, warning, undecided)

namespace fastcal {

enum class Code {
#define FASTCAL_ENUMERATOR(name, severity, effect) name,
  FASTCAL_CODES(FASTCAL_ENUMERATOR)
#undef FASTCAL_ENUMERATOR
};

/// The best that a sensor's status, or a check's verdict, can still be.
enum class Effect { none, converging, insufficient_motion, inconsistent, undecided };

const char* to_string(Code code);
std::optional<Code> code_named(std::string_view name);
Severity severity_of(Code code);
Effect effect_of(Code code);

/// `status`, or the worse one that follows from `code`.
Status status_after(Status status, Code code);

}  // namespace fastcal
