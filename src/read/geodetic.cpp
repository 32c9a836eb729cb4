#include "read/geodetic.hpp"

#include <GeographicLib/Geocentric.hpp>

namespace fastcal::io {

Pose T_earth_local(double latitude_deg, double longitude_deg, double altitude_m) {
  if (!(std::abs(latitude_deg) <= 90.0 && std::abs(longitude_deg) <= 360.0) ||
      (latitude_deg == 0.0 && longitude_deg == 0.0))
    return {Eigen::Vector3d::Constant(NAN), Quaternion::Identity()};
  Eigen::Vector3d position;
  std::vector<double> by_rows(9);
  GeographicLib::Geocentric::WGS84().Forward(latitude_deg, longitude_deg, std::isnan(altitude_m) ? 0.0 : altitude_m,
                                             position.x(), position.y(), position.z(), by_rows);
  return {position, Quaternion(Eigen::Matrix3d(Eigen::Matrix3d(by_rows.data()).transpose()))};
}

}  // namespace fastcal::io
