#pragma once

// How raw frames get from a recording to whatever computes with them.

#include <string>
#include <variant>
#include <vector>

#include "raw/frames.hpp"

namespace fastcal::io {

using RawFrame = std::variant<LaserScan, Cloud, Image>;

/// What is known of a frame before its bulk is decoded.
struct RawHeader {
  enum class Type { scan, cloud, image } type;  ///< In the order of RawFrame.
  const std::string& topic;
  std::string_view frame;
  Stamp stamp_ns;
};

class RawSink {
 public:
  virtual ~RawSink() = default;
  /// Asked once for each frame, in recording order. This is how a sink picks its stretches of time.
  virtual bool wants(const RawHeader& header) = 0;
  virtual void take(const RawHeader& header, const RawFrame& frame) = 0;
  /// In place of a frame that cannot be decoded.
  virtual void miss(const std::string& /*why*/) {}
};

class RawSource {
 public:
  virtual ~RawSource() = default;
  /// One pass over these topics.
  virtual void read(const std::vector<std::string>& topics, RawSink& sink) = 0;
};

}  // namespace fastcal::io
