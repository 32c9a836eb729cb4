#include "measurements/inertial/model.hpp"

namespace fastcal {
namespace {

constexpr double kLongestRow = 2.5;  // Seconds. A longer one is mostly a stop, and the pairing keeps no more.

Quaternion halfway(const Quaternion& from, const Quaternion& to) {
  return Quaternion(from.coeffs() + std::copysign(1.0, from.dot(to)) * to.coeffs()).normalized();
}

/// The turn that a veer of one adds to the body's.
Vector3 veering(const Link& link, const InertialModel::Row& row) {
  return {0.0, 0.0, link.is_planar() ? row.body_step.x() : 0.0};
}

/// The derivative of  bias + E v  in the scales, in the skews (yz, xz, xy) and in the misalignment.
InertialModel::ByHalf by_gyro(const Vector3& v) {
  InertialModel::ByHalf J;
  const Matrix3 by_skews = (Matrix3() << 0.0, v.z(), v.y(), v.z(), 0.0, v.x(), v.y(), v.x(), 0.0).finished();
  J << Matrix3::Identity(), Matrix3(v.asDiagonal()), by_skews, 0.5 * skew(v);
  return J;
}
InertialModel::ByHalf by_accelerometer(const Vector3& v) {
  const InertialModel::ByHalf gyro = by_gyro(v);
  return (InertialModel::ByHalf() << -gyro.rightCols<3>(), gyro.leftCols<9>()).finished();
}

}  // namespace

bool InertialModel::make_row(const Keyframe& from, const Keyframe& to, const Track& other, Index cursor,
                             const Layout& layout, Row& row) {
  const Pose body_from = to_pose(from.reference.pose);
  const Pose body_to = to_pose(to.reference.pose);
  const Quaternion R_last = to_pose(to.sensor.pose).rotation;
  row.seconds = (to.time - from.time) - (to.offset - from.offset);
  row.R_world_body = body_to.rotation;
  row.body_step =
      halfway(body_from.rotation, body_to.rotation).conjugate() * (body_to.translation - body_from.translation);
  row.body_rate = angular_velocity(to.reference);
  row.turn = to_pose(from.sensor.pose).rotation.conjugate() * R_last;
  row.rate = angular_velocity(to.sensor);
  row.force = R_last.conjugate() * Vector3(to.sensor.rate.head<3>());
  if (!(row.seconds > 0.0)) return false;
  if (!layout.is_free(kGyroBias)) return true;
  return row.seconds < kLongestRow && preintegrate(other, cursor, from, to, row.seconds, row.integrals);
}

InertialModel::Walk::Walk(const Parameters& parameters, const Layout& layout, bool jacobians)
    : R_imu_body_(parameters.T_reference_sensor.rotation.conjugate()),
      lever_(parameters.T_reference_sensor.translation),
      metres_(1.0 / parameters.scale),
      offset_(parameters.offset),
      turn_factor_(std::exp(-parameters.block<1>(kTurnScale)[0])),
      veer_(parameters.block<2>(kTurnScale)[1]),
      gyro_(parameters.block<12>(kGyroBias)),
      accelerometer_(parameters.block<12>(kMisalignment)),
      forces_(layout.is_free(kAccelerometerBias)),
      jacobians_(jacobians) {}

// Within one row, E v is taken for a further bias. A rate that only the gyro shows may be its noise, and would pass for
// an error of its scale.
void InertialModel::Walk::integrate(const Node& previous, const Link& link, const Row& row, Node& node) const {
  const Preintegration& in = row.integrals;
  const Matrix3 R = previous.R_G_paired.toRotationMatrix();
  const ByHalf of_gyro = by_gyro(shown_by_both(log_rotation(row.turn) / row.seconds - gyro_.head<3>(),
                                               turn_factor_ / row.seconds * (R_imu_body_ * link.body_turn)));
  const Vector3 gyro_bias = of_gyro * gyro_;
  node.paired_time = previous.paired_time + row.seconds;
  node.R_G_paired = (previous.R_G_paired * small_turn(-in.once * gyro_bias) * row.turn).normalized();
  if (jacobians_) node.angle_by_gyro = previous.angle_by_gyro - (R * in.once).lazyProduct(of_gyro);
  if (!forces_) return;

  const ByHalf of_force = by_accelerometer(in.once.inverse() * in.velocity);
  const Vector3 force_bias = of_force * accelerometer_;
  const Vector3 velocity = R * (in.velocity - in.once * force_bias + in.velocity_by_gyro * gyro_bias);
  const Vector3 position = R * (in.position - in.twice * force_bias + in.position_by_gyro * gyro_bias);
  node.velocity = previous.velocity + velocity;
  node.position = previous.position + row.seconds * previous.velocity + position;
  if (!jacobians_) return;
  node.velocity_by_gyro = previous.velocity_by_gyro + (R * in.velocity_by_gyro).lazyProduct(of_gyro) -
                          skew(velocity).lazyProduct(previous.angle_by_gyro);
  node.position_by_gyro = previous.position_by_gyro + row.seconds * previous.velocity_by_gyro +
                          (R * in.position_by_gyro).lazyProduct(of_gyro) -
                          skew(position).lazyProduct(previous.angle_by_gyro);
  node.velocity_by_accelerometer = previous.velocity_by_accelerometer - (R * in.once).lazyProduct(of_force);
  node.position_by_accelerometer = previous.position_by_accelerometer +
                                   row.seconds * previous.velocity_by_accelerometer -
                                   (R * in.twice).lazyProduct(of_force);
}

// Turning the mount by δr turns a vector u of the body's by R_G_body [u]× δr.
void InertialModel::Walk::add_body(const Node& previous, const Link& link, const Row& row, Node& node) const {
  const Matrix3 R = (halfway(previous.R_G_imu, node.R_G_imu) * R_imu_body_).toRotationMatrix();
  const Vector3 turn = turn_factor_ * (link.body_turn - veer_ * veering(link, row));
  const Vector3 step = link.stretch * metres_ * row.body_step;
  const Vector3 step_in_G = R * step;
  node.body_turns = previous.body_turns + R * turn;
  node.turns = previous.turns + log_rotation(node.R_G_imu * previous.R_G_imu.conjugate());
  node.steps = previous.steps + step_in_G;
  node.distance = previous.distance + (forces_ ? step.norm() : 0.0);
  node.angle = previous.angle + turn.norm();
  if (!jacobians_) return;
  node.turns_by_rotation = previous.turns_by_rotation + R * skew(turn);
  node.turns_by_veer = previous.turns_by_veer - turn_factor_ * (R * veering(link, row));
  node.steps_by_rotation = previous.steps_by_rotation + R * skew(step);
  node.steps_by_gyro =
      previous.steps_by_gyro - skew(0.5 * step_in_G).lazyProduct(previous.angle_by_gyro + node.angle_by_gyro);
  node.steps_by_offset = previous.steps_by_offset - 0.5 * (previous.rate + node.rate).cross(step_in_G);
}

void InertialModel::Walk::step(const Node* previous, const Link& link, const Row& row, Node& node) const {
  if (previous != nullptr) {
    integrate(*previous, link, row, node);
  } else {
    std::memset(static_cast<void*>(&node), 0, sizeof node);
    node.R_G_paired.setIdentity();
  }
  // The IMU is carried on to the moment of the body's pose, since its rates are the cleaner.
  const double slide = link.offset - offset_;
  const Vector3 rate = row.rate - gyro_.head<3>();
  node.time = node.paired_time + slide;
  node.R_G_imu = (node.R_G_paired * small_turn(slide * rate)).normalized();
  node.R_G_body = (node.R_G_imu * R_imu_body_).toRotationMatrix();
  node.rate = node.R_G_imu * rate;
  if (previous != nullptr) add_body(*previous, link, row, node);
  if (jacobians_) node.body_rate = turn_factor_ * (node.R_G_body * row.body_rate);
  if (!forces_) return;

  const Vector3 lever = node.R_G_body * lever_;
  const Vector3 speeding = slide * (node.R_G_imu * (row.force - accelerometer_.segment<3>(3)));
  node.body_place = node.steps + lever;
  node.place = node.position + slide * (node.velocity + 0.5 * speeding);
  if (!jacobians_) return;
  node.R_world_body = row.R_world_body.toRotationMatrix();
  Jacobian& J = node.place_jacobian;
  J.middleCols<3>(kTranslation) = node.R_G_body;
  J.middleCols<3>(kRotation) = node.steps_by_rotation + node.R_G_body * skew(lever_);
  J.col(kOffset) = node.steps_by_offset - node.rate.cross(lever) + node.velocity + speeding;
  J.middleCols<12>(kGyroBias) = node.steps_by_gyro - skew(lever).lazyProduct(node.angle_by_gyro) -
                                node.position_by_gyro - slide * node.velocity_by_gyro;
  J.rightCols<9>().setZero();
  J.rightCols<12>() -= node.position_by_accelerometer + slide * node.velocity_by_accelerometer;
  J.col(kScale).setZero();
  J.middleCols<2>(kTurnScale).setZero();
}

void InertialModel::Walk::turn_term(const Node& from, const Node& to, Term<kParameters>& term) const {
  const Matrix3 back = to.R_G_body.transpose();
  term.exists = true;
  term.body = back * (to.body_turns - from.body_turns);
  term.other = back * (to.turns - from.turns);
  if (!jacobians_) return;
  term.jacobian.setZero();
  term.jacobian.middleCols<3>(kRotation) = back * (to.turns_by_rotation - from.turns_by_rotation);
  term.jacobian.col(kOffset) = back * (to.rate - from.rate);
  term.jacobian.middleCols<12>(kGyroBias) = back.lazyProduct(from.angle_by_gyro - to.angle_by_gyro);
  term.jacobian.col(kTurnScale + 1) = back * (to.turns_by_veer - from.turns_by_veer);
  term.other_taken = term.jacobian.middleCols<3>(kGyroBias + 3).rowwise().sum();
  term.translation_noise.setZero();
  term.offset_noise = 0.5 * (term.jacobian.col(kOffset) - back * (to.body_rate - from.body_rate));
}

// A divided difference, of unit length so that jitter counts alike however the rows are spaced.
void InertialModel::Walk::force_term(const std::array<const Node*, kReach + 1>& points, Term<kParameters>& term) const {
  Eigen::Vector4d weights = Eigen::Vector4d::Ones();
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (const Node* other : points) {
      if (other != points[i]) weights[static_cast<Eigen::Index>(i)] *= points[i]->time - other->time;
    }
  }
  weights = weights.cwiseInverse().normalized();
  term.exists = weights.allFinite();
  const auto difference = [&](auto member) {
    return (weights[0] * (points[0]->*member - points[3]->*member) +
            weights[1] * (points[1]->*member - points[3]->*member) +
            weights[2] * (points[2]->*member - points[3]->*member))
        .eval();
  };
  const Node& middle = *points[1];
  const Matrix3 back = middle.R_G_body.transpose();
  term.body = back * difference(&Node::body_place);
  term.other_taken = term.other = back * difference(&Node::place);
  if (!jacobians_) return;
  term.jacobian = back.lazyProduct(difference(&Node::place_jacobian));
  // `back` turns too.
  term.jacobian.middleCols<12>(kGyroBias) += (skew(term.residual()) * back).lazyProduct(middle.angle_by_gyro);
  // Turning that only one of the two saw shows nothing of the lever arm: wheels miss all pitching, and a gyro's
  // noise lets in gravity along with it.
  const Matrix3 by_body = middle.R_world_body.transpose() * difference(&Node::R_world_body);
  auto by_gyro = term.jacobian.middleCols<3>(kTranslation);
  const Eigen::Array3d seen = 2.0 * by_body.colwise().norm().array() / (by_gyro.colwise().norm().array() + 1e-300);
  by_gyro *= seen.min(1.0).matrix().asDiagonal();
  term.translation_noise = 0.5 * (by_gyro - turn_factor_ * by_body);
  term.offset_noise.setZero();
}

// The second divided difference of body_place − place is g / 2.
void InertialModel::Walk::gravity_term(const std::array<const Node*, kReach + 1>& points,
                                       Terms<kParameters>& terms) const {
  const double later = points[0]->time - points[1]->time;
  const double earlier = points[1]->time - points[2]->time;
  const auto bend = [&](auto member) {
    return (2.0 / (kStandardGravity * (later + earlier)) *
            ((points[0]->*member - points[1]->*member) / later - (points[1]->*member - points[2]->*member) / earlier))
        .eval();
  };
  const Vector3 gravity = bend(&Node::body_place) - bend(&Node::place);
  if (!(gravity.norm() > kNoGravity)) return;
  terms.gravity_excess = gravity.norm() - 1.0;
  if (!jacobians_) return;
  terms.gravity_jacobian = gravity.normalized().transpose().lazyProduct(bend(&Node::place_jacobian));
  terms.gravity_jacobian[kScale] = -gravity.normalized().dot(bend(&Node::steps));
}

void InertialModel::Walk::terms(const std::array<const Node*, kReach + 1>& points, int level,
                                Terms<kParameters>& terms) const {
  auto& [force, turn] = terms.halves;
  turn_term(*points[1], *points[0], turn);
  const bool whole = forces_ && points[kReach] != nullptr;
  force.exists = false;
  terms.gravity_excess = NAN;
  if (whole) force_term(points, force);
  if (whole && level == kClearestLevel) gravity_term(points, terms);
  const Node& oldest = *points[whole ? kReach : 1];
  const double spans = whole ? kReach : 1.0;
  terms.distance_squared = std::pow((points[0]->distance - oldest.distance) / spans, 2);
  terms.turn_squared = std::pow((points[0]->angle - oldest.angle) / spans, 2);
}

void InertialModel::judge(const Terms<kParameters>& terms, Agreement& agreement) {
  const auto& [force, turn] = terms.halves;
  agreement.count(Agreement::turn, turn.body, turn.other, kClearTurnRad);
  if (force.exists) agreement.count(Agreement::displacement, force.body, force.other, kClearDistanceM);
  if (std::abs(terms.gravity_excess) > kWrongRange) agreement.clear[Agreement::displacement] += 1.0;
}

Vector3 InertialModel::excess_turn(const Link& link, const Row& row, const Parameters& parameters) {
  if (!link.joined) return Vector3::Zero();
  const Vector3 bias = by_gyro(log_rotation(row.turn) / row.seconds) * parameters.block<12>(kGyroBias);
  const Vector3 turn = log_rotation(small_turn(-row.integrals.once * bias).normalized() * row.turn);
  const Eigen::Vector2d faults = parameters.block<2>(kTurnScale);
  return parameters.T_reference_sensor.rotation * turn -
         std::exp(-faults[0]) * (link.body_turn - faults[1] * veering(link, row));
}

std::array<Actions, 2> InertialModel::actions(const Parameters& parameters, const Layout& layout) {
  const Matrix3 R = parameters.T_reference_sensor.rotation.toRotationMatrix();
  std::array actions{Actions(kScale, true), Actions(kTurnScale, true)};
  for (int half = 0; half < 2 && layout.is_free(kGyroBias); ++half) {
    const auto by = half == 0 ? by_accelerometer : by_gyro;
    const std::array<ByHalf, 3> by_axis{by(R.row(0)), by(R.row(1)), by(R.row(2))};
    for (int i = 0; i < 12; ++i) {
      const int parameter = (half == 0 ? kMisalignment : kGyroBias) + i;
      if (i / 3 == 1 - half) continue;  // The bias.
      const Matrix3 in_imu = (Matrix3() << by_axis[0].col(i), by_axis[1].col(i), by_axis[2].col(i)).finished();
      actions[half].add({parameter, R * in_imu, true});
    }
  }
  return actions;
}

void InertialModel::describe(const Assessment& assessment, const Layout& layout, BodyView view, Estimate& estimate) {
  const Vector sigma = assessment.covariance.diagonal().cwiseMax(0.0).cwiseSqrt();
  const bool known = assessment.held.count < 6;
  const auto bias = [&](int block) -> std::optional<Bias> {
    if (!known || !layout.is_free(block)) return std::nullopt;
    return Bias{assessment.reported.block<3>(block), sigma.segment<3>(block)};
  };
  estimate.gyro_bias = bias(kGyroBias);
  estimate.accelerometer_bias = bias(kAccelerometerBias);
  // The body's turns are given against those that the gyro reports: as they would be if its scales were right.
  Assessment as_read = assessment;
  const Vector3 coupling = assessment.covariance.block<3, 1>(kGyroBias + 3, kTurnScale);
  if (known && layout.is_free(kGyroBias)) {
    const Vector3 slope = assessment.covariance.block<3, 3>(kGyroBias + 3, kGyroBias + 3).inverse() * coupling;
    Vector step = layout.zero_vector();
    step[kTurnScale] = -slope.dot(assessment.reported.block<3>(kGyroBias + 3));
    as_read.reported = assessment.reported.plus(step);
    as_read.covariance(kTurnScale, kTurnScale) -= slope.dot(coupling);
  }
  estimate.odometry = turn_faults_of(as_read, kTurnScale, view);
}

}  // namespace fastcal
