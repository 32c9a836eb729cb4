#pragma once

#include "streams/recording/prefix.hpp"

namespace fastcal {

/// How an input was found to be meant.
struct Interpretation {
  Convention convention = Convention::literal;
  std::optional<double> offset{};  ///< Against the reference; empty when the motion does not show it.
  bool fits = false;               ///< So read, it moves with the reference.
};

/// An input's samples as they are meant: first those of its prefix, then the rest of its source.
class Playback {
 public:
  /// Takes the samples out of `prefix`. Its logs are numbered from `first_log`.
  Playback(Prefix& prefix, const Interpretation& interpretation, Index first_log);

  [[nodiscard]] bool ended() const { return ended_; }
  [[nodiscard]] const Observation& next() const { return next_; }
  /// Of that sample. Logs with the same number ran side by side.
  [[nodiscard]] Index log() const { return log_; }
  void advance();

 private:
  Input* input_;
  std::vector<Observation> in_memory_;
  Interpretation interpretation_;
  Converter convert_;
  Index log_;
  Observation next_;
  std::size_t taken_ = 0;
  bool ended_ = false;
};

/// One for each prefix, with the logs numbered alike that ran side by side.
std::vector<Playback> play(std::vector<Prefix>& prefixes, const std::vector<Interpretation>& interpretations);

}  // namespace fastcal
