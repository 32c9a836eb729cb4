#include "measurements/stations/mending.hpp"

#include "measurements/stations/posterior.hpp"
#include "model/limits.hpp"

namespace fastcal {
namespace {

using Angles = Eigen::MatrixXd;

Pose half_turn() { return {Vector3::Zero(), Quaternion(0.0, 0.0, 0.0, 1.0)}; }

/// Between each station and each other, after `turn` of the other's world.
Angles angles_between(const std::vector<PosePairing>& stations, Pose PosePairing::*side, const Pose& turn = {}) {
  const auto count = static_cast<Eigen::Index>(stations.size());
  return Angles::NullaryExpr(count, count, [&](Eigen::Index i, Eigen::Index j) {
    return (stations[i].*side).rotation.angularDistance(turn.rotation * (stations[j].*side).rotation);
  });
}

/// A station's sorted angles to the others are the same in any order of the rows. Once most rows are in place, their
/// unsorted ones say more.
std::vector<std::size_t> matching_rows(const Angles& reference, const Angles& sensor) {
  const Eigen::Index count = reference.rows();
  Angles of_reference = reference;
  Angles of_sensor = sensor;
  for (Angles* angles : {&of_reference, &of_sensor}) {
    for (auto column : angles->colwise()) std::sort(column.begin(), column.end());
  }
  std::vector<std::size_t> rows(count);
  for (int round = 0; round < kFewIterations; ++round) {
    Angles likeness = Angles::NullaryExpr(count, count, [&](Eigen::Index i, Eigen::Index j) {
      return of_reference.col(i)
          .binaryExpr(of_sensor.col(j), [](double a, double b) { return congruence(a, b); })
          .sum();
    });
    for (Eigen::Index left = count, i = 0, j = 0; left > 0 && likeness.maxCoeff(&i, &j) >= 0.0; --left) {
      rows[i] = j;
      likeness.row(i).setConstant(-1.0), likeness.col(j).setConstant(-1.0);
    }
    of_reference = reference;
    of_sensor = sensor(rows, Eigen::all);
  }
  return rows;
}

/// Each station sides with the earlier ones or against them. The fewer are the turned ones.
std::vector<bool> turned_stations(const Angles& reference, const Angles& sensor, const Angles& across) {
  std::vector<bool> turned(reference.rows());
  for (const bool all : {false, true}) {
    for (Eigen::Index i = 0; i < reference.rows(); ++i) {
      double votes = 0.0;
      for (Eigen::Index j = 0; j < (all ? reference.rows() : i); ++j) {
        const double against = congruence(reference(i, j), across(i, j)) - congruence(reference(i, j), sensor(i, j));
        votes += i == j ? 0.0 : turned[j] ? -against : against;
      }
      turned[i] = votes > 0.0;
    }
  }
  if (2 * std::count(turned.begin(), turned.end(), true) > reference.rows()) turned.flip();
  return turned;
}

/// Moves the origin of the turned stations' board, within its plane, to where `fitted` expects it.
void move_corner(const HandEye& fitted, MendedStations& mended) {
  Vector3 sum = Vector3::Zero();
  const auto count = static_cast<double>(std::count(mended.turned.begin(), mended.turned.end(), true));
  for (std::size_t i = 0; i < mended.turned.size(); ++i) {
    if (mended.turned[i])
      sum += mended.stations[i].T_world_sensor.rotation * Vector3(fitted.residual(mended.stations[i]).head<3>());
  }
  for (std::size_t i = 0; i < mended.turned.size(); ++i) {
    if (mended.turned[i]) mended.stations[i].T_world_sensor.translation.head<2>() -= sum.head<2>() / count;
  }
}

}  // namespace

void MendedStations::settle_corner() {
  for (int round = 0; round < kFewIterations && !turned.empty(); ++round)
    move_corner(posterior_of(stations, start.near, start.hand_eye, start.hand_eye.scale != 1.0).mean, *this);
}

MendedStations mend_stations(const std::vector<PosePairing>& stations, std::optional<double> scale) {
  constexpr std::size_t kFewestToMend = 6;  // Some order of fewer fits by chance.
  MendedStations best{stations, start_stations(stations, scale)};
  const auto near = [](const StationStart& start) { return std::count(start.near.begin(), start.near.end(), true); };
  // One mended station must raise the congruence by most of its own part in it.
  const double needed = congruence(stations) + 1.0 / static_cast<double>(stations.size());
  if (needed > 1.0 || stations.size() > kLongestList || stations.size() < kFewestToMend) return best;
  const auto offer = [&](MendedStations& mended) {
    mended.start = start_stations(mended.stations, scale);
    const bool takes_in_more = near(mended.start) > near(best.start) && mended.start.misfit < kTie * best.start.misfit;
    if (takes_in_more || kClearSigmas * mended.start.misfit < best.start.misfit) best = mended;
  };
  const Angles reference = angles_between(stations, &PosePairing::T_world_reference);
  const Angles sensor = angles_between(stations, &PosePairing::T_world_sensor);
  MendedStations sorted{stations, {}, matching_rows(reference, sensor)};
  MendedStations turned{
      stations,
      {},
      {},
      turned_stations(reference, sensor, angles_between(stations, &PosePairing::T_world_sensor, half_turn()))};
  std::vector<PosePairing> unturned;
  for (std::size_t i = 0; i < stations.size(); ++i) {
    sorted.stations[i].T_world_sensor = stations[sorted.rows[i]].T_world_sensor;
    if (turned.turned[i]) turned.stations[i].T_world_sensor = half_turn() * stations[i].T_world_sensor;
    if (!turned.turned[i]) unturned.push_back(stations[i]);
  }
  if (congruence(sorted.stations) > std::max(needed, kRelated)) offer(sorted);
  if (congruence(turned.stations) > std::max(needed, kRelated)) {
    move_corner(start_stations(unturned, scale).hand_eye, turned);
    offer(turned);
  }
  return best;
}

}  // namespace fastcal
