#include "fastcal/result.hpp"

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

}  // namespace fastcal
