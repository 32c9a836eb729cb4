#pragma once

#include "batch/replay.hpp"
#include "job/inputs.hpp"

namespace fastcal::job {

/// Keeps the samples of a job's inputs as they are read, so that other pairs of them can be fitted afterwards.
class Tapes {
 public:
  /// From now on.
  explicit Tapes(io::OpenInputs& opened);

  /// False once an input has outgrown its tape, as a day of poses does. Only its start is then kept.
  [[nodiscard]] bool are_whole() const;
  /// The input as it was before any fit, from its first sample on.
  [[nodiscard]] Input rewound(std::size_t input) const;
  [[nodiscard]] const io::Spool<Observation>& samples(std::size_t input) const { return *tapes_[input].samples; }
  /// Replaces each of its poses T by R · T · R⁻¹.
  void conjugate(std::size_t input, const Pose& R);
  /// Keeps these inputs, in this order.
  void select(const std::vector<std::size_t>& inputs);

 private:
  struct Tape {
    Input blank;  ///< With no samples.
    std::shared_ptr<io::Spool<Observation>> samples;
  };

  std::vector<Tape> tapes_;
};

}  // namespace fastcal::job
