#include "rig/gauge.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numeric>

#include "estimation/held.hpp"

namespace fastcal::io {
namespace {

// With every factor of unit variance, a direction that is shown only at a fifth of that strength is not shown.
constexpr double kUnshownVariance = 25.0;
constexpr double kFreeVariance = 1e6;

/// The covariance of all the mounts, if every factor were of unit variance.
class UnitCovariance {
 public:
  UnitCovariance(const std::vector<std::optional<Quaternion>>& R_root_node, const std::vector<Factor>& factors) {
    const Eigen::Index size = first(R_root_node.size());
    Eigen::MatrixXd H = Eigen::MatrixXd::Identity(size, size) / kFreeVariance;
    for (const Factor& factor : factors) {
      const std::optional<Quaternion>& R = R_root_node[factor.from];
      if (!R) continue;
      Matrix6 turn = Matrix6::Zero();
      turn.topLeftCorner<3, 3>() = turn.bottomRightCorner<3, 3>() = R->toRotationMatrix();
      const Matrix6 shown = sandwich(turn, factor.projection.topLeftCorner<6, 6>());
      for (const std::size_t row : {factor.from, factor.to}) {
        for (const std::size_t column : {factor.from, factor.to})
          H.block<6, 6>(first(row), first(column)) += row == column ? shown : Matrix6(-shown);
      }
    }
    covariance_ = H.llt().solve(Eigen::MatrixXd::Identity(size, size));
  }

  /// Orthonormal, translations first. Those of `preferred` that are unshown come as they are.
  [[nodiscard]] std::vector<Vector6> unshown(std::size_t node, const std::vector<Vector6>& preferred) const {
    const Matrix6 own = covariance_.block<6, 6>(first(node), first(node));
    std::vector<Vector6> found;
    for (const int half : {kTranslation, kRotation}) {
      const Eigensystem parts = symmetric_eigensystem(own.block<3, 3>(half, half));
      const auto count = static_cast<int>((parts.values.array() > kUnshownVariance).count());
      Matrix6 space = Matrix6::Zero();
      for (int i = 3 - count; i < 3; ++i)
        space.block<3, 3>(half, half) += Vector3(parts.vectors.col(i)) * Vector3(parts.vectors.col(i)).transpose();
      for (int taken = 0; taken < count; ++taken) {
        // Failing those, the axis that lies most nearly in what is left.
        Eigen::Index axis = 0;
        space.diagonal().maxCoeff(&axis);
        const auto is_in_space = [&](const Vector6& one) {
          return one.dot(space * one) > 1.0 - 1.0 / kUnshownVariance;
        };
        const auto own_axis = std::find_if(preferred.begin(), preferred.end(), is_in_space);
        const Vector6 direction = own_axis != preferred.end() ? *own_axis : Vector6(space.col(axis));
        found.emplace_back(HeldDirections::of(found).estimated_part(direction).normalized());
        const Vector6 within = (space * found.back()).normalized();
        space -= within * within.transpose();
      }
    }
    return found;
  }

  void pin(std::size_t node, const std::vector<Vector6>& directions) {
    for (const Vector6& direction : directions) {
      const Eigen::VectorXd coupling = covariance_.middleCols<6>(first(node)).lazyProduct(direction);
      covariance_ -= coupling.lazyProduct(coupling.transpose()) / coupling.segment<6>(first(node)).dot(direction);
    }
  }

 private:
  static Eigen::Index first(std::size_t node) { return 6 * static_cast<Eigen::Index>(node); }

  Eigen::MatrixXd covariance_;
};

}  // namespace

std::vector<Gauge> find_gauges(const std::vector<RigNode>& nodes,
                               const std::vector<std::optional<Quaternion>>& R_root_node,
                               const std::vector<Factor>& factors, std::size_t root) {
  std::vector<Gauge> gauges(nodes.size());
  for (int axis = 0; axis < 6; ++axis) gauges[root].pinned.emplace_back(Vector6::Unit(axis));
  UnitCovariance all_pinned(R_root_node, factors);
  all_pinned.pin(root, gauges[root].pinned);
  UnitCovariance positions_pinned = all_pinned;

  std::vector<std::size_t> order(nodes.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return nodes[a].precedence < nodes[b].precedence; });
  const auto count_unshown = [&](std::size_t node) { return positions_pinned.unshown(node, {}).size(); };
  for (auto node = order.begin(); node != order.end(); ++node) {
    if (*node == root) continue;
    Gauge& gauge = gauges[*node];
    gauge.pinned = all_pinned.unshown(*node, nodes[*node].held);
    gauge.held = positions_pinned.unshown(*node, nodes[*node].held);
    all_pinned.pin(*node, gauge.pinned);
    if (gauge.held.empty() || !gauge.held.back().tail<3>().isZero()) continue;
    std::vector<std::size_t> before;
    std::transform(node + 1, order.end(), std::back_inserter(before), count_unshown);
    positions_pinned.pin(*node, gauge.held);
    for (std::size_t i = 0; i < before.size(); ++i) {
      const std::size_t later = node[static_cast<std::ptrdiff_t>(i) + 1];
      if (count_unshown(later) < before[i]) gauges[later].measured_from = *node;
    }
  }
  return gauges;
}

}  // namespace fastcal::io
