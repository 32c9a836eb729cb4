#pragma once

#include "online/driver.hpp"

namespace fastcal {

/// How far each parameter moved along the course. Zero for those that are not worth following.
Vector drifted(const Course& course, const Layout& layout);

/// What the online pass over a recording learned about one sensor's past: where its last change was, and which values
/// its random-walk blocks had since.
class History final : public Driver::Listener {
 public:
  /// At the start of the recording. `driver` must outlive it.
  explicit History(const Driver& driver)
      : driver_(driver), resumed_(driver.estimate().status != Status::insufficient_motion) {}

  void changed(double time) override;
  void shifted(double time, const Parameters& before) override;

  [[nodiscard]] Course course() const;
  /// How many changes there have been.
  [[nodiscard]] Index changes() const { return changes_; }
  /// The state that the driver started from had an estimate already.
  [[nodiscard]] bool resumed() const { return resumed_; }

 private:
  /// The parameters at the end of a stretch between two shifts, where they are best known.
  struct Stretch {
    std::pair<Index, double> end;  ///< The run and the time.
    Parameters parameters;
    double offset_sigma;
  };
  [[nodiscard]] Vector drift_of(const Stretch& stretch) const;

  const Driver& driver_;
  bool resumed_;
  Index changes_ = 0;
  std::optional<std::pair<Index, double>> change_;
  std::vector<Stretch> stretches_;
};

}  // namespace fastcal
