#include "rig/graph.hpp"

#include <Eigen/Cholesky>

#include "estimation/held.hpp"
#include "model/limits.hpp"
#include "rig/gauge.hpp"

namespace fastcal::io {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using States = std::vector<std::optional<Relation>>;

constexpr double kPinned = 1e14;  // An information.
constexpr double kUnknownOffsetS = 1.0;
constexpr double kSolvedStep = 1e-7;

Eigen::Index start_of(std::size_t node) { return static_cast<Eigen::Index>(node) * kRelationSize; }
Matrix zero_relation() { return Matrix::Zero(kRelationSize, kRelationSize); }

/// From the root along the factors, those first in the list first. Units and faults start at none.
States first_states(std::size_t nodes, const std::vector<Factor>& factors, std::size_t root) {
  States states(nodes);
  states[root].emplace();
  const auto reaches_further = [&](const Factor& one) {
    return states[one.from].has_value() != states[one.to].has_value();
  };
  for (auto next = factors.end();
       (next = std::find_if(factors.begin(), factors.end(), reaches_further)) != factors.end();) {
    const bool forwards = states[next->from].has_value();
    const Relation known = states[forwards ? next->from : next->to].value();
    const Pose& T_from_to = next->measured.T_from_to;
    Relation& state = states[forwards ? next->to : next->from].emplace();
    state.T_from_to = known.T_from_to * (forwards ? T_from_to : T_from_to.inverse());
    state.values[kOffset] = known.values[kOffset] + (forwards ? 1.0 : -1.0) * next->measured.values[kOffset];
  }
  return states;
}

/// A factor about the present states.
struct Linearised {
  const Factor* factor;
  Vector residual;  ///< Measured less predicted.
  Matrix information;
  std::array<std::pair<std::size_t, Matrix>, 2> ends;  ///< Each node, and how the prediction changes with it.
};

Linearised linearised(const Factor& factor, const Relation& from, const Relation& to) {
  const double unit = factor.in_units_of_to ? std::exp(to.values[kScale]) : 1.0;
  const Matrix3 R = from.T_from_to.rotation.conjugate().toRotationMatrix();
  Pose predicted = from.T_from_to.inverse() * to.T_from_to;
  predicted.translation *= unit;
  Matrix of_to = -Matrix::Identity(kRelationSize, kRelationSize);
  of_to(kOffset, kOffset) = 1.0;
  Vector residual = factor.measured.values - product(of_to, Vector(to.values - from.values));
  residual.head<6>() = difference(factor.measured.T_from_to, predicted);

  of_to.block<3, 3>(kTranslation, kTranslation) = unit * R;
  of_to.block<3, 3>(kRotation, kRotation) = R;
  Matrix of_from = -of_to;
  of_from.block<3, 3>(kTranslation, kRotation) = skew(predicted.translation) * R;
  if (factor.in_units_of_to) of_to.block<3, 1>(kTranslation, kScale) = predicted.translation;
  return {&factor,
          residual,
          inverse_within(factor.covariance, factor.projection),
          {{{factor.from, of_from}, {factor.to, of_to}}}};
}

/// aᵀ · information · b
Matrix weighted(const Matrix& a, const Linearised& one, const Matrix& b) {
  return product(Matrix(a.transpose()), product(one.information, b));
}

/// If two factors' noise is all that of the sensor they share, it is an error of that sensor's state, whose covariance
/// is the harmonic mean of what each alone leaves. This is what that adds to the covariance of the gradient.
void add_shared_noise(const Linearised& a, const Linearised& b, MatrixXd& covariance) {
  for (const auto& [node, J_a] : a.ends) {
    for (const auto& [other, J_b] : b.ends) {
      if (node != other) continue;
      const Matrix identity = Matrix::Identity(kRelationSize, kRelationSize);
      const Matrix shared = 2.0 * inverse_within(weighted(J_a, a, J_a) + weighted(J_b, b, J_b) + identity, identity);
      for (const auto& [row, J_row] : a.ends) {
        for (const auto& [column, J_column] : b.ends) {
          covariance.block<kRelationSize, kRelationSize>(start_of(row), start_of(column)) +=
              product(weighted(J_row, a, J_a), product(shared, weighted(J_b, b, J_column)));
        }
      }
    }
  }
}

class Graph {
 public:
  Graph(const std::vector<RigNode>& nodes, const std::vector<Factor>& factors, std::size_t root)
      : factors_(factors), anchors_(first_states(nodes.size(), factors, root)), states_(anchors_) {
    std::vector<std::optional<Quaternion>> rotations;
    for (const std::optional<Relation>& state : states_)
      rotations.push_back(state ? std::optional(state->T_from_to.rotation) : std::nullopt);
    gauges_ = find_gauges(nodes, rotations, factors, root);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      std::optional<Relation>& anchor = anchors_[i];
      if (anchor && nodes[i].guess) anchor->T_from_to = *nodes[i].guess;
      Matrix& prior = priors_.emplace_back(zero_relation());
      prior.diagonal() = nodes[i].sigmas.cwiseAbs2().cwiseInverse().cwiseMin(kPinned);
      prior(kOffset, kOffset) = i == root ? kPinned : 1.0 / (kUnknownOffsetS * kUnknownOffsetS);
      prior.topLeftCorner<6, 6>() = Matrix6::Identity() - HeldDirections::of(gauges_[i].pinned).projection();
      prior.topLeftCorner<6, 6>() *= i == root ? kPinned : kPinned * 1e-4;
    }
  }

  RigSolution solve() {
    for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
      linearise();
      const VectorXd step = H_.llt().solve(g_);
      if (!step.allFinite()) return {std::vector<std::optional<RigMember>>(states_.size()), HUGE_VAL};
      if (step.norm() < kSolvedStep) break;
      for (std::size_t i = 0; i < states_.size(); ++i) {
        std::optional<Relation>& state = states_[i];
        const Vector own = step.segment<kRelationSize>(start_of(i));
        if (state) state = {moved(state->T_from_to, own.head<6>()), state->values + own};
      }
    }
    const MatrixXd independent = H_.llt().solve(MatrixXd::Identity(H_.rows(), H_.rows()));
    MatrixXd shared = MatrixXd::Zero(H_.rows(), H_.rows());
    for (const Linearised& a : linear_) {
      for (const Linearised& b : linear_) {
        if (&a != &b && a.factor->source == b.factor->source) add_shared_noise(a, b, shared);
      }
    }
    const MatrixXd half = shared * independent;
    RigSolution solution{{}, chi_squared_};
    for (std::size_t i = 0; i < states_.size(); ++i) {
      const MatrixXd more =
          independent.middleRows(start_of(i), kRelationSize) * half.middleCols(start_of(i), kRelationSize);
      solution.members.push_back(
          member(i, independent.block<kRelationSize, kRelationSize>(start_of(i), start_of(i)), more));
    }
    return solution;
  }

 private:
  void linearise() {
    H_.setZero(start_of(states_.size()), start_of(states_.size()));
    g_.setZero(H_.rows());
    chi_squared_ = 0.0;
    linear_.clear();
    for (std::size_t i = 0; i < states_.size(); ++i) {
      const Relation anchor = anchors_[i].value_or(Relation{});
      const Relation state = states_[i].value_or(Relation{});
      Vector residual = anchor.values - state.values;
      residual.head<6>() = difference(anchor.T_from_to, state.T_from_to);
      H_.block<kRelationSize, kRelationSize>(start_of(i), start_of(i)) = priors_[i];
      g_.segment<kRelationSize>(start_of(i)) = product(priors_[i], residual);
    }
    for (const Factor& factor : factors_) {
      const std::optional<Relation>& from = states_[factor.from];
      const std::optional<Relation>& to = states_[factor.to];
      if (!from || !to) continue;
      const Linearised& one = linear_.emplace_back(linearised(factor, *from, *to));
      const Vector pull = product(one.information, one.residual);
      chi_squared_ += pull.dot(one.residual);
      for (const auto& [row, J_row] : one.ends) {
        g_.segment<kRelationSize>(start_of(row)) += product(Matrix(J_row.transpose()), pull);
        for (const auto& [column, J_column] : one.ends)
          H_.block<kRelationSize, kRelationSize>(start_of(row), start_of(column)) += weighted(J_row, one, J_column);
      }
    }
  }

  /// `more` is what shared noise adds to the covariance, or takes from it. Only the first counts.
  [[nodiscard]] std::optional<RigMember> member(std::size_t node, const Matrix& covariance, const Matrix& more) const {
    const std::optional<Relation>& anchor = anchors_[node];
    const std::optional<Relation>& state = states_[node];
    if (!anchor || !state) return std::nullopt;
    const Vector sigmas = covariance.diagonal().cwiseSqrt();
    const Eigensystem parts = symmetric_eigensystem(sandwich(Matrix(sigmas.cwiseInverse().asDiagonal()), more));
    Matrix wider = covariance + sandwich(product(Matrix(sigmas.asDiagonal()), parts.vectors),
                                         Matrix(parts.values.cwiseMax(0.0).asDiagonal()));
    const Gauge& gauge = gauges_[node];
    // A height is commonly stated from another's. A whole position that is, is no surer than the other's guess.
    if (gauge.measured_from && gauges_[*gauge.measured_from].held.size() > 1) {
      wider.topLeftCorner<6, 6>() +=
          kGuessSigmaM * kGuessSigmaM *
          (Matrix6::Identity() - HeldDirections::of(gauges_[*gauge.measured_from].held).projection());
    }
    const HeldDirections held = HeldDirections::of(gauge.held);
    Matrix projection = Matrix::Identity(kRelationSize, kRelationSize);
    projection.topLeftCorner<6, 6>() = held.projection();
    const Matrix kept = sandwich(projection, wider);
    return RigMember{{held.moved_to(anchor->T_from_to, state->T_from_to), state->values},
                     0.5 * (kept + kept.transpose()),
                     gauge.held,
                     gauge.measured_from};
  }

  const std::vector<Factor>& factors_;
  States anchors_;
  States states_;
  std::vector<Gauge> gauges_;
  std::vector<Matrix> priors_;  ///< The information of each anchor.
  std::vector<Linearised> linear_;
  MatrixXd H_;
  VectorXd g_;
  double chi_squared_ = 0.0;
};

}  // namespace

RigSolution solve_rig(const std::vector<RigNode>& nodes, const std::vector<Factor>& factors, std::size_t root) {
  return Graph(nodes, factors, root).solve();
}

}  // namespace fastcal::io
