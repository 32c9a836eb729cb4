#pragma once

#include "estimation/agreement.hpp"
#include "measurements/common/world.hpp"

namespace fastcal {

inline constexpr std::size_t kHandful = 12;  ///< With so few stations, samples of them say little.

/// Stations are taught by hand, so longer lists are logs. Mending those would also take cubic time.
inline constexpr std::size_t kLongestList = 200;

/// The unknowns of  A X = Y B,  which holds at each station between the two sensors' poses A and B.
struct HandEye {
  Pose X;  ///< T_reference_sensor
  Pose Y;  ///< The sensor's world in the reference's.
  double scale = 1.0;

  /// Of the pose of the sensor's world in the sensor, as a detector gives it; in the sensor's units.
  [[nodiscard]] Vector6 residual(const PosePairing& station) const;
};

/// The typical distance from the sensor to the origin of its world, in its units. It makes angles comparable to
/// lengths.
double range_of(const std::vector<PosePairing>& stations);

/// Near 1 if two stations lie at the same angle in both sensors' accounts, as they do under any mount.
double congruence(double of_reference, double of_sensor);
/// The mean of that, over neighbouring stations.
double congruence(const std::vector<PosePairing>& stations);

/// Of the motions between neighbouring stations that are `used`. `leeway` is as for `Agreement::count`.
Agreement agreement_of(const std::vector<PosePairing>& stations, const std::vector<bool>& used, const HandEye& fitted,
                       double leeway);

struct StationStart {
  HandEye hand_eye;
  double misfit = HUGE_VAL;  ///< In radians: that within which most stations lie.
  std::vector<bool> near;    ///< The stations that it does not miss by far.
};

/// With no guess, and in spite of a minority of bad stations. `scale` pins it. Otherwise it is 1, unless the travel of
/// the reference clearly shows another.
StationStart start_stations(const std::vector<PosePairing>& stations, std::optional<double> scale);

}  // namespace fastcal
