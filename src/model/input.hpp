#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fastcal/options.hpp"
#include "model/convention.hpp"
#include "model/findings.hpp"

namespace fastcal {

/// Between the rows of an input that has no stamps: KITTI's 10 Hz.
inline constexpr Stamp kNominalPeriod = 100'000'000;

/// A long job reports its progress and looks at its memory this often.
inline constexpr std::size_t kSamplesBetweenLooks = 4096;

/// One sensor's samples, read once from first to last. They are finite and stamps rise, except where a new log starts.
class ObservationSource {
 public:
  virtual ~ObservationSource() = default;
  /// False at the end, and from then on.
  virtual bool next(Observation& observation) = 0;
};

/// Poses or IMU samples in memory, which must outlive the source.
template <typename Sample>
class BorrowedSamples final : public ObservationSource {
 public:
  explicit BorrowedSamples(const std::vector<Sample>& samples) : samples_(samples) {}
  bool next(Observation& observation) override {
    if (index_ == samples_.size()) return false;
    observation = Observation::of(samples_[index_++]);
    return true;
  }

 private:
  const std::vector<Sample>& samples_;
  std::size_t index_ = 0;
};

/// A recording to calibrate from.
struct Input {
  std::string name;
  std::shared_ptr<ObservationSource> observations;
  SensorOptions options{};  ///< Unused for the reference.
  SensorKind kind = SensorKind::pose;
  bool order_known = true;      ///< False when x y z w was only assumed, so that w first is worth trying.
  bool reading_pinned = false;  ///< The user said how to read the poses: no other reading is tried.
  bool user_inverted = false;   ///< On the user's word, its source inverts each pose.
  bool checked = false;         ///< Its source has checked each sample, and normalised its quaternion.
  bool stamped = true;          ///< Otherwise its rows are `kNominalPeriod` apart.
  bool states_sigma = true;     ///< False for positions that came as poses.
  /// Whether its source inverts each pose for a fixed camera. Empty where the user has no such switch.
  std::optional<bool> eye_to_hand{};
  /// How its rotations were read, if they were written as numbers that may mean many things. Its unit is the file's.
  std::optional<AngleForm> angles{};
  bool has_only_yaw = false;
  bool kind_pinned = false;
  bool is_receivers = false;              ///< Fixes with a heading, which need not belong to them.
  std::optional<bool> are_stations{};     ///< If the user said.
  Vector6 imu_factors = Vector6::Ones();  ///< What turns an IMU's forces into m/s², and its rates into rad/s.
  bool gain_from_poses = false;           ///< Its gyro has no usual unit, and was scaled to turn as the poses do.
  /// The share of the usual allowance for errors that no residual shows, such as a lens's, that it still needs.
  double unseen_share = 1.0;
  /// The list of columns that reads this very input that way. Empty where there is none.
  std::function<std::string(const Reading&)> columns_for{};

  Vector3 summed_force = Vector3::Zero();  ///< Set by `replay`, as is the next.
  bool found_inverted = false;             ///< The poses fit only as the inverses of what its source gives.

  /// `trajectory` must outlive the input.
  static Input of(const Trajectory& trajectory, const SensorOptions& options = {});

  /// The ways in which it may be meant, the literal one first. None is inverted.
  [[nodiscard]] std::vector<Reading> readings() const;
  [[nodiscard]] Converter converter(Reading reading) const;
  /// Tells the user of the reading's convention, and how to pin that.
  [[nodiscard]] Finding describe(const Reading& reading) const;
};

}  // namespace fastcal
