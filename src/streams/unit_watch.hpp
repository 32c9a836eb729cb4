#pragma once

#include "model/limits.hpp"
#include "streams/track.hpp"

namespace fastcal {

/// Lengths in the options are metres, so a stream in a much smaller unit has to be recognised: read as metres, it moves
/// or corners faster than a vehicle can. Only the order of magnitude matters.
class UnitWatch {
 public:
  void add(const Sample& sample) {
    if (sample.stamp_ns - last_.stamp_ns >= kChord || sample.piece != last_.piece) add_chord(sample);
  }
  /// Units in a metre: 1, or else the power of ten that makes the stream's speed nearest to 1 m/s.
  [[nodiscard]] double metre() const;
  void visit(Archive& archive);

 private:
  void add_chord(const Sample& sample);

  Sample last_;
  double chords_ = 0.0;
  Eigen::Matrix<double, 8, 1> by_decade_ = decltype(by_decade_)::Zero();  ///< The implausible chords, by their speed.
};

}  // namespace fastcal
