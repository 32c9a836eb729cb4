#pragma once

// Raw frames in, poses and keyframes out.

#include "io/spool.hpp"
#include "model/observation.hpp"
#include "raw/source.hpp"

namespace fastcal::io {

struct SensorTrack {
  Spool<Observation> poses;              ///< NaN where the frames did not show the motion.
  std::vector<CloudPoints> keyframes{};  ///< A bounded number, thinned, from all over the recording.
  std::string method{};                  ///< For people; may be empty.
};

/// One sensor's odometry.
class Odometry : public RawSink {
 public:
  [[nodiscard]] virtual std::vector<std::string> topics() const = 0;
  /// Call once, after the last frame.
  virtual SensorTrack finish() = 0;

  /// In a pass of its own.
  SensorTrack follow(RawSource& source) {
    source.read(topics(), *this);
    return finish();
  }
};

}  // namespace fastcal::io
