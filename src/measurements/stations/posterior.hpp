#pragma once

#include "measurements/stations/closed_form.hpp"

namespace fastcal {

/// A six-vector of X, one of Y, and the logarithm of the scale.
inline constexpr int kStationUnknowns = 13;

/// What some stations say about X, Y and the scale, under noise of unknown size and shape.
///
/// A detector errs by turning the board about itself, and more in depth than across; a robot by turning the hand. Few
/// stations cannot say in what mixture, so a grid of mixtures is averaged, each by its marginal likelihood. The size
/// of the noise is integrated out, which gives Student's t.
struct StationPosterior {
  static constexpr int kWorld = 6;
  static constexpr int kLogScale = 12;

  HandEye mean;
  Eigen::Matrix<double, kStationUnknowns, kStationUnknowns> covariance;
  double log_evidence = 0.0;  ///< The density of the residuals, in the sensor's units and radians.
  Eigen::Vector2d sigma;      ///< Of a station's position and rotation, on each axis.
  /// For each station, used or not: the χ² of its miss of what the others predict, in the likeliest mixture.
  std::vector<double> surprise;
  bool settled = false;  ///< The iterations converged.
};

/// Of the `used` stations, iterating from `start`. Unless `free_scale`, that stays as it is there.
StationPosterior posterior_of(const std::vector<PosePairing>& stations, const std::vector<bool>& used,
                              const HandEye& start, bool free_scale);

}  // namespace fastcal
