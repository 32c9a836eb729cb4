// The method that the paper measures itself against: each window is a bundle adjustment of poses, landmarks and the
// extrinsic, scored by the entropy of the extrinsic's marginal. A window that beats the queue's worst replaces it, and
// then the whole queue is adjusted.

#include <ceres/normal_prior.h>
#include <ceres/problem.h>
#include <ceres/sized_cost_function.h>
#include <ceres/solver.h>

#include <Eigen/Cholesky>
#include <deque>
#include <map>

#include "estimation/fit.hpp"
#include "fastcal/error.hpp"
#include "peers/peers.hpp"

namespace fastcal::bench {
namespace {

constexpr double kAdmissionMargin = 0.05;  // In nats, as for Admission::greedy.
constexpr double kGuessSigma = 0.1;        // Metres and radians. Planar motion leaves the height to this prior.
constexpr double kSettledCostShare = 1e-4;

using PoseJacobian = Eigen::Matrix<double, 3, 6, Eigen::RowMajor>;
using PointJacobian = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

/// A pose is a fixed start and a step (δt, δr), with the turn (1, δr/2) normalised. That needs no trigonometry.
Pose stepped(const Pose& start, const double* step) {
  const Quaternion turn(1.0, 0.5 * step[3], 0.5 * step[4], 0.5 * step[5]);
  return {start.translation + Vector3(step), turn.normalized() * start.rotation};
}

/// A point x taken into the frame of a stepped pose: Rᵀ (x − t).
struct IntoFrame {
  Matrix3 R_transposed;
  Vector3 lever;
  Vector3 half_turn;

  IntoFrame(const Pose& start, const double* step, const Vector3& x) : half_turn(0.5 * Vector3(step + 3)) {
    const Pose T = stepped(start, step);
    R_transposed = T.rotation.conjugate().toRotationMatrix();
    lever = x - T.translation;
  }
  [[nodiscard]] Vector3 point() const { return R_transposed * lever; }

  /// Turns a derivative by `point()` into one by x, and writes the one by the step if it is wanted.
  void chain(Matrix3& derivative, double* by_step) const {
    derivative = derivative * R_transposed;
    if (by_step == nullptr) return;
    const Matrix3 turn_rate = (Matrix3::Identity() + skew(half_turn)) / (1.0 + half_turn.squaredNorm());
    Eigen::Map<PoseJacobian>(by_step) << -derivative, derivative * skew(lever) * turn_rate;
  }
};

/// The whitened error of a stereo feature. Its parameters are the landmark, the pose and, at the rear, the extrinsic.
template <int... kExtrinsic>
class Reprojection final : public ceres::SizedCostFunction<3, 3, 6, kExtrinsic...> {
 public:
  Reprojection(const Pose& start, const Pose& guess, const Vector3& pixels)
      : start_(start), guess_(guess), pixels_(pixels) {}

  bool Evaluate(const double* const* parameters, double* residuals, double** jacobians) const override {
    const IntoFrame front(start_, parameters[1], Vector3(parameters[0]));
    std::optional<IntoFrame> rear;
    if constexpr (sizeof...(kExtrinsic) > 0) rear.emplace(guess_, parameters[2], front.point());
    const Vector3 point = rear ? rear->point() : front.point();
    const Vector3 predicted = StereoCamera::project(point);
    Vector3::Map(residuals) = (predicted - pixels_) / StereoCamera::kSigmaPixels;
    if (jacobians == nullptr) return true;

    Matrix3 derivative;
    derivative << StereoCamera::kFocal * Vector3(1.0, 0.0, 1.0), StereoCamera::kFocal * Vector3::UnitY(), -predicted;
    derivative /= point.z() * StereoCamera::kSigmaPixels;
    if (rear) rear->chain(derivative, jacobians[2]);
    front.chain(derivative, jacobians[1]);
    if (jacobians[0] != nullptr) PointJacobian::Map(jacobians[0]) = derivative;
    return true;
  }

 private:
  const Pose& start_;
  const Pose& guess_;
  const Vector3& pixels_;
};

/// A window's unknowns. They keep their values, so that each queue solve starts from the last.
struct Bundle {
  struct Sighting {
    std::size_t frame = 0;
    const Vector3* pixels = nullptr;
  };
  struct Point {
    bool rear = false;
    Vector3 position = Vector3::Zero();
    std::vector<Sighting> sightings;
  };
  const StereoFrame* frames;
  std::vector<Vector6> steps;  ///< The first stays zero, which fixes the gauge.
  std::vector<Point> points;
  double entropy = 0.0;

  Bundle(const StereoFrame* first, std::size_t count, const Pose& T_reference_sensor)
      : frames(first), steps(count, Vector6::Zero()) {
    std::map<std::size_t, Point> tracks;
    for (std::size_t frame = 0; frame < count; ++frame) {
      for (const Feature& feature : frames[frame].features) {
        Point& point = tracks[feature.track];
        point.rear = feature.rear;
        point.sightings.push_back({frame, &feature.pixels});
      }
    }
    for (auto& [track, point] : tracks) {
      if (point.sightings.size() < 2) continue;
      // The nearest sighting triangulates best.
      const Sighting& nearest = point.rear ? point.sightings.front() : point.sightings.back();
      const Vector3 seen = StereoCamera::triangulate(*nearest.pixels);
      point.position = frames[nearest.frame].T_world_reference * (point.rear ? T_reference_sensor * seen : seen);
      points.push_back(std::move(point));
    }
  }
};

/// Moves the bundles and the extrinsic's step together, and returns the root-mean-square residual.
double adjust(Bundle* first, Bundle* last, const Pose& guess, Vector6& extrinsic, int max_iterations) {
  std::deque<Reprojection<>> front;
  std::deque<Reprojection<6>> rear;
  ceres::NormalPrior prior(ceres::Matrix::Identity(6, 6) / kGuessSigma, ceres::Vector::Zero(6));
  ceres::Problem::Options setup;
  setup.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  setup.disable_all_safety_checks = true;
  ceres::Problem problem(setup);
  const auto ordering = std::make_shared<ceres::ParameterBlockOrdering>();
  problem.AddResidualBlock(&prior, nullptr, extrinsic.data());
  ordering->AddElementToGroup(extrinsic.data(), 1);
  for (Bundle* bundle = first; bundle != last; ++bundle) {
    for (Vector6& step : bundle->steps) {
      problem.AddParameterBlock(step.data(), 6);
      ordering->AddElementToGroup(step.data(), 1);
    }
    problem.SetParameterBlockConstant(bundle->steps[0].data());
    for (Bundle::Point& point : bundle->points) {
      double* const landmark = point.position.data();
      ordering->AddElementToGroup(landmark, 0);
      for (const auto& [frame, pixels] : point.sightings) {
        const Pose& start = bundle->frames[frame].T_world_reference;
        double* const step = bundle->steps[frame].data();
        if (point.rear) {
          problem.AddResidualBlock(&rear.emplace_back(start, guess, *pixels), nullptr, landmark, step,
                                   extrinsic.data());
        } else {
          problem.AddResidualBlock(&front.emplace_back(start, guess, *pixels), nullptr, landmark, step);
        }
      }
    }
  }
  ceres::Solver::Options options;
  // Bundles share only the extrinsic, so the reduced system of several is sparse.
  options.linear_solver_type = last - first > 1 ? ceres::SPARSE_SCHUR : ceres::DENSE_SCHUR;
  options.linear_solver_ordering = ordering;
  options.max_num_iterations = max_iterations;
  options.function_tolerance = kSettledCostShare;
  options.initial_trust_region_radius = 1e8;  // The start is close, so the steps are Gauss–Newton's.
  options.jacobi_scaling = false;             // The factorisation does not need it.
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  if (!summary.IsSolutionUsable()) throw Error("the bundle adjustment failed: " + summary.message);
  return std::sqrt(2.0 * summary.final_cost / (summary.num_residuals - summary.num_effective_parameters_reduced));
}

/// By Schur complements, which spares the QR factorisation of the whole Jacobian that ceres::Covariance would make.
double marginal_entropy(const Bundle& bundle, const Pose& guess, const Vector6& extrinsic) {
  const auto last = static_cast<Eigen::Index>(6 * bundle.steps.size());  // The extrinsic follows the poses.
  Eigen::MatrixXd reduced = Eigen::MatrixXd::Zero(last + 6, last + 6);   // Its lower triangle.
  Eigen::MatrixXd couplings = Eigen::MatrixXd::Zero(last + 6, static_cast<Eigen::Index>(3 * bundle.points.size()));
  Eigen::Index column = 0;
  for (const Bundle::Point& point : bundle.points) {
    auto coupling = couplings.middleCols<3>(std::exchange(column, column + 3));
    Matrix3 own = Matrix3::Zero();
    for (const auto& [frame, pixels] : point.sightings) {
      const Pose& start = bundle.frames[frame].T_world_reference;
      const std::array<const double*, 3> values{point.position.data(), bundle.steps[frame].data(), extrinsic.data()};
      Vector3 residual;
      PointJacobian by_point;
      PoseJacobian by_pose;
      PoseJacobian by_extrinsic;
      std::array<double*, 3> jacobians{by_point.data(), by_pose.data(), by_extrinsic.data()};
      const auto row = static_cast<Eigen::Index>(6 * frame);
      if (point.rear) {
        Reprojection<6>(start, guess, *pixels).Evaluate(values.data(), residual.data(), jacobians.data());
        reduced.block<6, 6>(last, last) += by_extrinsic.transpose() * by_extrinsic;
        reduced.block<6, 6>(last, row) += by_extrinsic.transpose() * by_pose;
        coupling.middleRows<6>(last) += by_extrinsic.transpose() * by_point;
      } else {
        Reprojection<>(start, guess, *pixels).Evaluate(values.data(), residual.data(), jacobians.data());
      }
      reduced.block<6, 6>(row, row) += by_pose.transpose() * by_pose;
      coupling.middleRows<6>(row) += by_pose.transpose() * by_point;
      own += by_point.transpose() * by_point;
    }
    coupling = coupling * Matrix3(own.llt().matrixU()).inverse();
  }
  reduced.selfadjointView<Eigen::Lower>().rankUpdate(couplings, -1.0);
  reduced.diagonal().tail<6>().array() += 1.0 / (kGuessSigma * kGuessSigma);
  // Without the fixed first pose. The last block of a Cholesky factor is the factor of that block's marginal.
  const Eigen::LLT<Eigen::MatrixXd> factor(reduced.bottomRightCorner(last, last));
  if (factor.info() != Eigen::Success) return HUGE_VAL;
  return 3.0 * (1.0 + std::log(2.0 * kPi)) - std::log(factor.matrixLLT().diagonal().tail<6>().prod());
}

}  // namespace

TightlyCoupled tightly_coupled(const std::vector<StereoFrame>& frames, const Pose& guess, const Options& options,
                               std::size_t stride) {
  const auto motions = static_cast<std::size_t>(options.window_size);
  TightlyCoupled result;
  Vector6 extrinsic = Vector6::Zero();
  std::vector<Bundle> queue;
  for (std::size_t first = 0; first + motions < frames.size();) {
    // One iteration is enough for a score.
    Bundle window(&frames[first], motions + 1, stepped(guess, extrinsic.data()));
    Vector6 window_extrinsic = extrinsic;
    adjust(&window, &window + 1, guess, window_extrinsic, 1);
    window.entropy = marginal_entropy(window, guess, window_extrinsic);
    ++result.windows;

    const auto worst = std::max_element(queue.begin(), queue.end(),
                                        [](const Bundle& a, const Bundle& b) { return a.entropy < b.entropy; });
    if (queue.size() < static_cast<std::size_t>(options.queue_size)) {
      queue.push_back(std::move(window));
    } else if (window.entropy + kAdmissionMargin < worst->entropy) {
      *worst = std::move(window);
    } else {
      first += stride;
      continue;
    }
    first += motions;  // Queued windows do not overlap.
    result.rms_residual = adjust(queue.data(), queue.data() + queue.size(), guess, extrinsic, FitPlan{}.max_iterations);
    ++result.queue_solves;
  }
  result.T_reference_sensor = stepped(guess, extrinsic.data());
  return result;
}

}  // namespace fastcal::bench
