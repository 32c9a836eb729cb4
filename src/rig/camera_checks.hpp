#pragma once

// A camera's calibration is taken as given, but a wrong one passes for a mount. These say how wrong it looks.

#include "fastcal/result.hpp"
#include "model/findings.hpp"
#include "raw/camera_track.hpp"

namespace fastcal::io {

/// As in Input: near zero when its pictures pin its lens down.
double unseen_share_of(const CameraTrack& camera);

/// The covariance that its lens's errors give its own mount, in its own axes. `range_m` is that of its scene, or zero
/// for a fit that estimates its depths' errors.
Matrix6 lens_allowance(const CameraTrack& camera, double range_m);

/// The same, as errors of `T_from_to` when the camera is at one of its ends.
Matrix6 at_end_of(const Matrix6& own, const Pose& T_from_to, bool is_from);

/// What its lens and its depths may do to the floor that it sees from this height.
Matrix6 floor_allowance(const CameraTrack& camera, const Pose& T_reference_camera, double height_m);

/// By more than a covariance can allow for.
bool is_lens_off(const CameraTrack& camera);

void tell_of_lens(const CameraTrack& camera, const FindingsAbout& tell);

/// `log_scale` is that of its depths over the true ones, going by `ruler`. False if it looks right.
bool tell_of_depths(const CameraTrack& camera, double log_scale, double sigma, const std::string& ruler,
                    const FindingsAbout& tell);

}  // namespace fastcal::io
