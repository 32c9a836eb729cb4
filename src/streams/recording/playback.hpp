#pragma once

#include "streams/recording/prefix.hpp"

namespace fastcal {

/// An input's samples as they are meant: first those of its prefix, then the rest of its source.
class Playback {
 public:
  /// Takes the samples out of `prefix`. Its logs are numbered from `first_log`.
  Playback(Prefix& prefix, const Reading& reading, Index first_log);

  [[nodiscard]] bool ended() const { return ended_; }
  [[nodiscard]] const Observation& next() const { return next_; }
  /// Of that sample. Logs with the same number ran side by side.
  [[nodiscard]] Index log() const { return log_; }
  void advance();

 private:
  Input* input_;
  std::vector<Observation> in_memory_;
  Converter convert_;
  Index log_;
  Observation next_;
  std::size_t taken_ = 0;
  bool ended_ = false;
};

/// One for each prefix, with the logs numbered alike that ran side by side.
std::vector<Playback> play(std::vector<Prefix>& prefixes, const std::vector<Reading>& readings);

}  // namespace fastcal
