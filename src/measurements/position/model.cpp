#include "measurements/position/model.hpp"

#include "geometry/alignment.hpp"

namespace fastcal {
namespace {

constexpr double kRetained = 0.95;  // Of the alignment of the worlds, for each row.

}  // namespace

bool PositionModel::make_row(const Keyframe& from, const Keyframe& to, const Track& /*other*/, Index /*cursor*/,
                             const Layout& /*layout*/, Row& row) {
  row = {to_pose(to.reference.pose).rotation,
         (to.reference.pose - from.reference.pose).head<3>(),
         to.reference.rate.head<3>(),
         angular_velocity(to.reference),
         (to.sensor.pose - from.sensor.pose).head<3>(),
         to.sensor.stated_variance[0]};
  return true;
}

void PositionModel::Walk::step(const Node* previous, const Link& link, const Row& row, Node& node) const {
  const Vector3& lever = parameters_.T_reference_sensor.translation;
  const double metres = link.stretch / parameters_.scale;  // In a unit of the body's.
  node.R_world_body = row.R_world_body.toRotationMatrix();
  Vector3 velocity = metres * row.body_velocity;
  const Vector3 up = node.R_world_body.col(2);
  if (previous == nullptr) {
    node.steps = node.place = Vector3::Zero();
    node.distance = node.angle = node.heading = 0.0;
    node.products.setZero(), node.heading_by_faults.setZero(), node.steps_by_faults.setZero();
  } else {
    // A wrong turn bends all the path after it.
    const double factor = std::exp(-parameters_.further[0]);
    const double distance = link.is_planar() ? row.body_step.dot(node.R_world_body.col(0)) : 0.0;
    const double reported = link.is_planar() ? link.body_turn.z() : 0.0;
    const double turn = factor * (reported - parameters_.further[1] * distance);
    node.heading = previous->heading + turn - reported;
    node.heading_by_faults = previous->heading_by_faults - Eigen::RowVector2d(turn, factor * distance);
    Vector3 step = metres * row.body_step;
    if (node.heading != 0.0) {
      step = exp_rotation(0.5 * (previous->heading + node.heading) * up) * step;
      const Matrix3 correction = exp_rotation(node.heading * up).toRotationMatrix();
      node.R_world_body = correction * node.R_world_body;
      velocity = correction * velocity;
    }
    node.steps = previous->steps + step;
    node.steps_by_faults =
        previous->steps_by_faults + up.cross(0.5 * step) * (previous->heading_by_faults + node.heading_by_faults);
    node.place = previous->place + row.step;
    node.distance = previous->distance + step.norm();
    node.angle = previous->angle + link.body_turn.norm();
  }
  node.body_velocity = velocity + node.R_world_body * row.body_rate.cross(lever);
  node.body_place = node.steps + node.R_world_body * lever + (parameters_.offset - link.offset) * node.body_velocity;
  node.place_by_faults = node.steps_by_faults + up.cross(node.R_world_body * lever) * node.heading_by_faults;
  node.variance = row.variance;
  node.R_world_antenna.reset();
  node.mean_body_place = node.body_place;
  node.mean_place = node.place;
  if (previous == nullptr) return;
  const Vector3 body = node.body_place - previous->mean_body_place;
  const Vector3 other = node.place - previous->mean_place;
  node.products = kRetained * previous->products + body * other.transpose();
  node.mean_body_place -= kRetained * body;
  node.mean_place -= kRetained * other;
}

// Three noisy points would align with their own noise, so the worlds are aligned over more of the path first. What
// remains of that rotation, δ, moves a step u by δ × u, and is projected out.
void PositionModel::Walk::terms(const std::array<const Node*, kReach + 1>& points, int level,
                                Terms<kParameters>& terms) const {
  auto& [bend, chord] = terms.halves;
  bend.exists = chord.exists = points[kReach] != nullptr;
  if (!bend.exists) return;
  const auto& [newest, middle, oldest] = points;
  const std::array<Vector3, 2> body{newest->body_place - middle->body_place, middle->body_place - oldest->body_place};
  const std::array<Vector3, 2> other{newest->place - middle->place, middle->place - oldest->place};
  // The first level to ask is the longest.
  if (!newest->R_world_antenna) {
    newest->R_world_antenna =
        align(newest->products + middle->products + body[0] * other[0].transpose() + body[1] * other[1].transpose()).R;
  }

  // The residual, then the Jacobian of the lever arm, the offset and the faults.
  using Columns = Eigen::Matrix<double, 3, 7>;
  std::array<Columns, 2> columns;
  Matrix3 normal = Matrix3::Zero();
  Columns turn = Columns::Zero();
  for (std::size_t i = 0; i < 2; ++i) {
    columns[i] << body[i] - *newest->R_world_antenna * other[i], points[i]->R_world_body - points[i + 1]->R_world_body,
        points[i]->body_velocity - points[i + 1]->body_velocity,
        points[i]->place_by_faults - points[i + 1]->place_by_faults;
    normal -= skew(body[i]) * skew(body[i]);
    turn += skew(body[i]) * columns[i];
  }
  normal.diagonal().array() += 1e-6 * normal.trace() + 1e-18;
  turn = normal.inverse() * turn;
  const Matrix3 back = std::sqrt(0.5) * middle->R_world_body.transpose();
  for (std::size_t i = 0; i < 2; ++i) columns[i] = back * (columns[i] + skew(body[i]) * turn);

  for (const double sign : {-1.0, 1.0}) {
    Term<kParameters>& term = sign < 0.0 ? bend : chord;
    const Columns both = columns[0] + sign * columns[1];
    term.body = back * (body[0] + sign * body[1]);
    term.other = term.body - both.col(0);
    term.stated_variance = 0.5 * (newest->variance + oldest->variance) + (1.0 - sign) * middle->variance;
    if (!jacobians_) continue;
    term.jacobian.setZero();
    term.jacobian.middleCols<3>(kTranslation) = both.middleCols<3>(1);
    term.jacobian.col(kOffset) = both.col(4);
    term.jacobian.rightCols<2>() = both.rightCols<2>();
    term.translation_noise = kTurnNoiseRad * std::sqrt(static_cast<double>(span_of(level))) * Matrix3::Identity();
    term.offset_noise.setZero();
  }
  terms.distance_squared = std::pow(0.5 * (newest->distance - oldest->distance), 2);
  terms.turn_squared = std::pow(0.5 * (newest->angle - oldest->angle), 2);
}

void PositionModel::judge(const Terms<kParameters>& terms, Agreement& agreement) {
  constexpr double kClearBend = 0.2;  // Of the chord: about 20°.
  const auto& [bend, chord] = terms.halves;
  if (!bend.exists) return;
  const double least = std::max(kClearDistanceM, 3.0 * std::sqrt(bend.stated_variance));
  agreement.count(Agreement::displacement, chord.body, chord.other, least);
  // An antenna's own jumps are bends too, so only the body's are counted.
  if (bend.body.norm() > std::max(least, kClearBend * chord.body.norm()))
    agreement.count(Agreement::turn, bend.body, bend.other, least);
}

// The residuals are linear in the lever arm, yet it needs a start: noise that is learned far from it grows to cover the
// misfit, and then hides it.
Parameters PositionModel::start(const Table& table, Rows rows, const Parameters& current, const Layout& layout) {
  const int level = table.clearest(rows.size());
  Eigen::Array2d lengths = Eigen::Array2d::Zero();
  Matrix3 H = 1e-12 * Matrix3::Identity();
  Vector3 g = Vector3::Zero();
  table.walk(rows, current, level, level, true, [&](int /*level*/, double /*stride*/, const auto& terms) {
    const auto& [bend, chord] = terms.halves;
    if (!chord.exists) return;
    lengths += Eigen::Array2d(chord.body.norm(), chord.other.norm());
    const Matrix3 J = bend.jacobian.template middleCols<3>(kTranslation);
    H += J.transpose() * J + bend.translation_noise.cwiseAbs2();
    g += J.transpose() * bend.residual();
  });
  Parameters found = current;
  const double ratio = lengths[0] / lengths[1];
  if (layout.is_free(kScale) && std::isnormal(ratio) && std::abs(std::log(ratio)) > kSameLogScale) {
    found.scale *= ratio;
  } else if (g.allFinite()) {
    found.T_reference_sensor.translation -= H.inverse() * g;
  }
  return found;
}

}  // namespace fastcal
