#include "fastcal/result.hpp"

#include <array>

namespace fastcal {

const char* to_string(Status status) {
  switch (status) {
    case Status::insufficient_motion:
      return "insufficient_motion";
    case Status::converging:
      return "converging";
    case Status::converged:
      return "converged";
    case Status::inconsistent:
      break;
  }
  return "inconsistent";
}

const char* to_string(SensorKind kind) {
  constexpr std::array kNames{"pose", "position", "orientation", "imu", "gyro"};
  return kNames[static_cast<std::size_t>(kind)];
}

}  // namespace fastcal
