#include "measurements/pose/pose_pair.hpp"

#include "measurements/pose/excitation.hpp"
#include "measurements/pose/motion_agreement.hpp"
#include "measurements/pose/motion_noise.hpp"
#include "measurements/pose/pose_residuals.hpp"
#include "measurements/pose/recording/coarse_fit.hpp"
#include "measurements/pose/recording/whole_table.hpp"
#include "measurements/pose/wheel_path.hpp"
#include "streams/pairing.hpp"
#include "streams/track_stream.hpp"

namespace fastcal {
namespace {

constexpr int kOnlineLevels = 5;  // Spans of 1 to 16 keyframes.

constexpr double kScaleRangeRetained = 0.98;  // A memory of 2,000 keyframes, like that of the estimate.

/// Presents the parts of this folder to the core.
class PosePair final : public Measurements {
 public:
  PosePair(const TrackStream& reference, const TrackStream& sensor, const Problem& problem, Index recent_rows)
      : reference_(reference),
        sensor_(sensor),
        problem_(problem),
        options_(*problem.options),
        pairing_(options_),
        errors_(std::make_shared<PairErrors>(PairErrors{Noise(options_.robust), TurnFaults(true)})),
        recent_({recent_rows, levels()}, errors_, problem),
        kept_({Index{options_.window_size} * options_.queue_size, levels()}, errors_, problem) {}

  void receive(Side side) override { pairing_.push(side, (side == Side::reference ? reference_ : sensor_).released()); }
  [[nodiscard]] const Track* waiting(Side side) const override { return &pairing_.track(side); }
  void take_over(Side side, const Track& waiting) override { pairing_.push(side, waiting); }
  bool next_row(bool doubt_clock) override {
    if (!pairing_.next(newest_, doubt_clock)) return false;
    if (options_.robust) {
      errors_->faults.add(newest_);
      wheel_path_.correct(errors_->faults, newest_);
    }
    recent_.table.append(newest_);
    return true;
  }
  Residuals& recent() override { return recent_; }
  [[nodiscard]] Excitation excitation(Index row) const override { return excitation_in(recent_, row); }
  void cut(Index row) override { recent_.table.cut(row); }
  [[nodiscard]] Index runs() const override { return reference_.counts().new_logs; }

  void keep(Rows recent, Index destination) override { kept_.table.copy(recent_.table, recent, destination); }
  void drop(Rows kept) override { kept_.table.erase(kept); }
  Residuals& kept() override { return kept_; }
  [[nodiscard]] Excitation kept_excitation(Index row) const override { return excitation_in(kept_, row); }

  void track_noise(Rows rows, const Parameters& parameters, Index windows) override {
    if (!options_.robust || windows % Noise::kEveryWindows != 1) return;
    errors_->scale_range *= kScaleRangeRetained;
    learn_motion_noise(errors_->noise, recent_.table,
                       {std::max(rows.earliest, rows.end - Noise::kTrackedRows), rows.end},
                       static_cast<int>(windows / Noise::kEveryWindows % levels()), parameters, Noise::kTrackingGain);
  }
  void restart() override {
    errors_->noise = Noise(options_.robust);
    pairing_.set_spacing(spacing_of(options_, problem_.metre()));
  }
  [[nodiscard]] double metre() const override { return reference_.metre(); }
  bool spoilt() override { return errors_->faults.take_spoilt(); }
  bool relearn_faults(Rows rows) override {
    const double log_ratio = errors_->faults.wheels() ? clear_turn_log_ratio(recent_.table, rows) : 0.0;
    if (log_ratio != 0.0) errors_->faults.relearn(log_ratio);
    return log_ratio != 0.0;
  }
  void restate(Rows rows, const Vector& shift) override {
    recent_.table.restate(rows, shift[kOffset], std::exp(shift[kScale]));
    Eigen::Vector2d& range = errors_->scale_range;
    range = {std::min(range[0] - shift[kScale], 0.0), std::max(range[1] - shift[kScale], 0.0)};
  }

  [[nodiscard]] Stamp offset_ns() const override { return pairing_.keyframer().offset_ns(); }
  void set_offset(double offset, bool is_step) override {
    pairing_.set_offset(offset, is_step);
    if (is_step) errors_->faults.drop_newest();
  }
  [[nodiscard]] std::optional<double> other_offset() const override { return pairing_.lag(); }
  void expect(const Parameters* parameters) override {
    pairing_.expect_scale(parameters != nullptr ? parameters->scale : 0.0);
  }

  Recording take_recording() override {
    return [reference = reference_.recorded(), sensor = sensor_.recorded(), online_rows = recent_.end()](
               const Course& course, const Parameters& parameters, const Problem& problem) {
      return whole_table(*reference, *sensor, course, parameters, problem, online_rows);
    };
  }

  [[nodiscard]] KeyframeTrace trace(const Parameters& parameters) const override {
    const Motion step = newest_.joined ? recent_.table.motion(0, recent_.end() - 1) : Motion{};
    const Twist residual = TwistComparer(parameters).twists(step).residual();
    return {newest_.time,    to_pose(newest_.reference.pose), to_pose(newest_.sensor.pose),
            !newest_.joined, residual.linear.norm(),          residual.angular.norm() / kDegree};
  }

  void warn(const std::string& reference, Status status, const FindingsAbout& tell) const override {
    pairing_.warn(reference, status, sensor_.counts().poses > 0, options_.window_size, tell);
  }

  void visit(Archive& archive) override {
    archive.block("counts", [&](Archive& block) { pairing_.visit_counts(block); });
    archive.block("noise", [&](Archive& block) { errors_->noise.visit(block); });
    archive.block("turn faults", [&](Archive& block) {
      errors_->faults.visit(block);
      block(errors_->scale_range);
    });
    archive.block("segments", [&](Archive& block) { kept_.table.visit_motions(block); });
    pairing_.set_spacing(spacing_of(options_, problem_.metre()));
  }
  void visit_buffers(Archive& archive) override {
    pairing_.visit_buffers(archive);
    recent_.table.visit(archive);
    errors_->faults.visit_buffers(archive);
    wheel_path_.visit(archive);
  }

 private:
  [[nodiscard]] int levels() const { return options_.keep_evidence && options_.robust ? kOnlineLevels : 1; }
  [[nodiscard]] Excitation excitation_in(const PoseResiduals& residuals, Index row) const {
    return excitation_of(residuals.table.motion(0, row), problem_.metre(), options_.witness);
  }

  const TrackStream& reference_;
  const TrackStream& sensor_;
  const Problem& problem_;
  const Options& options_;
  Pairing pairing_;
  Keyframe newest_;
  std::shared_ptr<PairErrors> errors_;
  PoseResiduals recent_;
  PoseResiduals kept_;
  WheelPath wheel_path_;
};

}  // namespace

Kind pose_pair_kind() {
  return {"pose pair", Layout(), SensorKind::pose,
          [](const Stream& reference, const Stream& sensor, const Problem& problem,
             Index recent_rows) -> std::unique_ptr<Measurements> {
            return std::make_unique<PosePair>(static_cast<const TrackStream&>(reference),
                                              static_cast<const TrackStream&>(sensor), problem, recent_rows);
          },
          fit_poses_coarsely};
}

}  // namespace fastcal
