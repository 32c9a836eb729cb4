#include "measurements/kinds.hpp"
#include "measurements/pose/pose_residuals.hpp"
#include "measurements/pose/recording/coarse_fit.hpp"
#include "measurements/pose/recording/whole_table.hpp"
#include "measurements/pose/wheel_path.hpp"

namespace fastcal {
namespace {

constexpr int kOnlineLevels = 5;  // Spans of 1 to 16 keyframes.

constexpr double kScaleRangeRetained = 0.9995;  // A memory of 2,000 keyframes, like that of the estimate.

/// Presents the parts of this folder to the core.
class PosePair final : public Measurements {
 public:
  explicit PosePair(const PairSetup& setup)
      : Measurements(setup),
        errors_(std::make_shared<PairErrors>(PairErrors{Noise(options_.robust), TurnFaults(true)})),
        recent_({setup.recent_rows, levels()}, errors_, problem_),
        kept_({Index{options_.window_size} * options_.queue_size, levels()}, errors_, problem_) {}

  void add_row(Keyframe& keyframe) override {
    if (options_.robust) {
      errors_->faults.add(keyframe);
      wheel_path_.correct(errors_->faults, keyframe);
    }
    errors_->scale_range *= kScaleRangeRetained;
    recent_.table.append(keyframe);
  }
  Residuals& recent() override { return recent_; }
  void cut(Index row) override { recent_.table.cut(row); }
  [[nodiscard]] Index runs() const override { return pairing_.stream(Side::reference).counts().new_logs; }

  void keep(Rows recent, Index destination) override { kept_.table.copy(recent_.table, recent, destination); }
  void drop(Rows kept) override { kept_.table.erase(kept); }
  Residuals& kept() override { return kept_; }

  void restart() override {
    errors_->noise = Noise(options_.robust);
    pairing_.set_spacing(spacing_of(options_, problem_.metre()));
  }

  bool spoilt() override { return errors_->faults.take_spoilt(); }
  bool relearn_faults(Rows rows) override {
    const double log_ratio = errors_->faults.wheels() ? recent_.turn_log_ratio(rows) : 0.0;
    if (log_ratio != 0.0) errors_->faults.relearn(log_ratio);
    return log_ratio != 0.0;
  }
  void restate(Rows rows, const Vector& shift) override {
    recent_.table.restate(rows, shift[kOffset], std::exp(shift[kScale]));
    Eigen::Vector2d& range = errors_->scale_range;
    range = {std::min(range[0] - shift[kScale], 0.0), std::max(range[1] - shift[kScale], 0.0)};
  }

  void distrust_newest() override { errors_->faults.drop_newest(); }
  void expect(const Parameters* parameters) override {
    pairing_.expect_scale(parameters != nullptr ? parameters->scale : 0.0);
  }

  Recording take_recording() override {
    return [reference = pairing_.stream(Side::reference).recorded(), sensor = pairing_.stream(Side::sensor).recorded(),
            online_rows = recent_.end()](const Course& course, const Parameters& parameters, const Problem& problem) {
      return whole_table(*reference, *sensor, course, parameters, problem, online_rows);
    };
  }

  [[nodiscard]] KeyframeTrace trace(const Parameters& parameters) const override {
    const Motion step = newest_.joined ? recent_.table.motion(0, recent_.end() - 1) : Motion{};
    const Twist residual = TwistComparer(parameters).twists(step).residual();
    return {newest_.time,    to_pose(newest_.reference.pose), to_pose(newest_.sensor.pose),
            !newest_.joined, residual.linear.norm(),          residual.angular.norm() / kDegree};
  }

  void visit(Archive& archive) override {
    archive.block("noise", [&](Archive& block) { errors_->noise.visit(block); });
    archive.block("turn faults", [&](Archive& block) {
      errors_->faults.visit(block);
      block(errors_->scale_range);
    });
    archive.block("segments", [&](Archive& block) { kept_.table.visit_motions(block); });
    pairing_.set_spacing(spacing_of(options_, problem_.metre()));
  }
  void visit_buffers(Archive& archive) override {
    recent_.table.visit(archive);
    errors_->faults.visit_buffers(archive);
    wheel_path_.visit(archive);
  }

 private:
  [[nodiscard]] int levels() const { return options_.keep_evidence && options_.robust ? kOnlineLevels : 1; }
  std::shared_ptr<PairErrors> errors_;
  PoseResiduals recent_;
  PoseResiduals kept_;
  WheelPath wheel_path_;
};

}  // namespace

Kind pose_pair_kind() {
  return {"pose pair", Layout(), SensorKind::pose,
          [](const PairSetup& setup) { return std::make_unique<PosePair>(setup); }, fit_poses_coarsely};
}

}  // namespace fastcal
