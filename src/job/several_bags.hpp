#pragma once

#include "job/recording.hpp"

namespace fastcal::io {

/// One or more whole bags of one robot, as one recording.
class SeveralBags {
 public:
  /// Throws Error for a bag that repeats another, and for bags that give one topic to different frames.
  SeveralBags(const std::vector<std::string>& paths, const BagReading& reading);

  /// Each stream runs through the bags that have it, oldest first. Where their trees differ, the newest counts.
  [[nodiscard]] Recording joined() const;
  /// Whether an older bag, and not the newest, gives the last word on this stream against `reference`.
  [[nodiscard]] bool is_outdated(const SensorStream& stream, const SensorStream& reference) const;
  /// As `register_frames`, for streams of `joined`.
  void register_frames(const std::vector<SensorStream*>& streams, const SensorStream* guide);

 private:
  const BagReading& reading_;
  std::vector<Recording> bags_;
};

}  // namespace fastcal::io
