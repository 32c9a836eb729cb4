#include "measurements/kinds.hpp"

#include "fastcal/error.hpp"
#include "measurements/pose/pose_pair.hpp"
#include "measurements/pose/recording/pose_playback.hpp"

namespace fastcal {

const Kind& kind_for(const Stream& reference, const Stream& sensor) {
  static const std::array kinds{pose_pair_kind()};
  for (const Kind& kind : kinds) {
    if (kind.compares(reference, sensor)) return kind;
  }
  throw Error("these two kinds of sensor cannot be compared");
}

std::optional<Recordings> open_recordings(std::vector<Input>& inputs, const Options& options, bool whole,
                                          const std::function<bool()>& go_on) {
  return open_pose_recordings(inputs, options, whole, go_on);
}

}  // namespace fastcal
