// A start for any mount, with no guess.

#include "geometry/alignment.hpp"
#include "measurements/inertial/model.hpp"

namespace fastcal {
namespace {

constexpr double kSignificant = 10.0;  // What a fit explains, in the noise of one residual. They overlap.

/// Sums over pairs of vectors.
struct Products {
  Matrix3 products = Matrix3::Zero();
  Eigen::Vector2d squares = Eigen::Vector2d::Zero();

  void add(const Vector3& a, const Vector3& b, double weight) {
    products += weight * a * b.transpose();
    squares += weight * Eigen::Vector2d(a.squaredNorm(), b.squaredNorm());
  }
  /// The rotation that turns the second of each pair into the first, if they have to do with each other.
  [[nodiscard]] std::optional<Alignment> aligned(const Matrix3& current) const {
    if (!products.allFinite()) return std::nullopt;
    const Alignment alignment = align(products + kTieBreak * products.norm() * current);
    return alignment.strengths.sum() > kRelated * std::sqrt(squares.prod()) ? std::optional(alignment) : std::nullopt;
  }
};

/// Aligns the rates of turning about their means, which a bias does not touch, and sets the bias from the means.
std::optional<Alignment> align_turns(const InertialModel::Table& table, Rows rows, const Layout& layout,
                                     Parameters& parameters) {
  Products sums;
  Eigen::Matrix<double, 3, 2> means = Eigen::Matrix<double, 3, 2>::Zero();
  double total = 0.0;
  for (Index row = rows.begin; row < rows.end; ++row) {
    const auto& entry = table[row];
    if (!entry.link.joined) continue;
    const Vector3 body = entry.link.body_turn / entry.row.seconds;
    const Vector3 other = log_rotation(entry.row.turn) / entry.row.seconds;
    sums.add(body, other, 1.0);
    means.col(0) += body;
    means.col(1) += other;
    total += 1.0;
  }
  if (!(total > 0.0)) return std::nullopt;
  means /= total;
  const bool biased = layout.is_free(InertialModel::kGyroBias);
  if (biased) sums.add(means.col(0), means.col(1), -total);
  Quaternion& R = parameters.T_reference_sensor.rotation;
  std::optional<Alignment> alignment = sums.aligned(R.toRotationMatrix());
  if (alignment) R = Quaternion(alignment->R);
  if (biased)
    parameters.further.segment<3>(InertialModel::kGyroBias - kCommonSize) =
        means.col(1) - R.conjugate() * Vector3(means.col(0));
  return alignment;
}

/// What the accelerometer felt is  α u + β n × u + lever and bias terms,  with u the body's own side: linear in
/// α = cos ψ / s and β = sin ψ / s for a spin ψ about n. With no turn to go by, the two sides are aligned directly.
void align_forces(const InertialModel::Table& table, Rows rows, const std::optional<Alignment>& by_turns,
                  const Layout& layout, Parameters& parameters) {
  using Vector8 = Eigen::Matrix<double, 8, 1>;
  using Matrix8 = Eigen::Matrix<double, 8, 8>;
  const Vector3 axis = by_turns ? by_turns->main_axis : Vector3::UnitZ();
  Parameters bare = parameters;
  bare.T_reference_sensor.translation.setZero();
  bare.further.segment<3>(InertialModel::kAccelerometerBias - kCommonSize).setZero();
  const int level = table.clearest(rows.size());
  Matrix8 H = Matrix8::Zero();
  Vector8 g = Vector8::Zero();
  Products sums;
  double count = 0.0;
  table.walk(rows, bare, level, level, true, [&](int /*level*/, double /*stride*/, const auto& terms) {
    const auto& term = terms.halves[0];
    if (!term.exists) return;
    Eigen::Matrix<double, 3, 8> J;
    J << term.body, axis.cross(term.body), term.jacobian.template middleCols<3>(kTranslation),
        term.jacobian.template middleCols<3>(InertialModel::kAccelerometerBias);
    H += J.transpose().lazyProduct(J);
    g += J.transpose() * term.other;
    sums.add(term.body, term.other, 1.0);
    count += 1.0;
  });
  H.diagonal().tail<6>().array() += 1e-6 * H.diagonal().tail<6>().sum() + 1e-12;
  const Matrix8 inverse = inverse_of(H);
  const Vector8 x = inverse * g;
  const double explained = x.head<2>().dot(inverse.topLeftCorner<2, 2>().inverse() * x.head<2>());
  Quaternion& R = parameters.T_reference_sensor.rotation;
  double gain = x.head<2>().norm();
  if (by_turns) {
    // A ground robot's accelerations are mostly vibration, but a long run still shows their direction.
    const double unexplained = sums.squares[1] - x.dot(g);
    if (by_turns->has_one_axis() && explained * count > kSignificant * unexplained)
      R = exp_rotation(-std::atan2(x[1], x[0]) * axis) * R;
    if (!(explained > kRelated * kRelated * (explained + unexplained))) return;
  } else {
    const std::optional<Alignment> by_forces = sums.aligned(Matrix3::Identity());
    if (!by_forces) return;
    R = Quaternion(by_forces->R) * R;
    gain = std::sqrt(sums.squares[1] / sums.squares[0]);
  }
  if (layout.is_free(kScale) && std::abs(std::log(gain)) > kSameLogScale) parameters.scale /= gain;
}

}  // namespace

Parameters InertialModel::start(const Table& table, Rows rows, const Parameters& current, const Layout& layout) {
  Parameters found = current;
  const std::optional<Alignment> by_turns = align_turns(table, rows, layout, found);
  if (layout.is_free(kAccelerometerBias)) align_forces(table, rows, by_turns, layout, found);
  if (found.T_reference_sensor.rotation.angularDistance(current.T_reference_sensor.rotation) < kSameRotationRad)
    found.T_reference_sensor.rotation = current.T_reference_sensor.rotation;
  return found;
}

}  // namespace fastcal
