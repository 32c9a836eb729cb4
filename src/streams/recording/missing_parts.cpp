#include "streams/recording/missing_parts.hpp"

#include <utility>

#include "estimation/agreement.hpp"
#include "geometry/quantile.hpp"
#include "model/limits.hpp"
#include "model/text.hpp"

namespace fastcal {
namespace {

constexpr double kEarthRadiusM = 6.37e6;

template <typename Predicate>
bool always(const Prefix& prefix, const Predicate& predicate) {
  const std::vector<Observation>& all = prefix.observations();
  return std::all_of(all.begin(), all.end(),
                     [&](const Observation& one) { return predicate(one.values, all[0].values); });
}

bool turns(const Prefix& prefix) {
  if (is_inertial(prefix.input().kind)) return true;
  return prefix.input().kind != SensorKind::position &&
         !always(prefix, [](const Coordinates& now, const Coordinates& first) {
           return std::abs(now.tail<4>().dot(first.tail<4>())) > std::cos(0.5 * kClearTurnRad);
         });
}

/// Those of three axes from `first` that are always zero, while another has noise: it goes up and down by turns, and by
/// more than rounding.
std::string dead_axes(const Prefix& imu, int first) {
  const std::vector<Observation>& all = imu.observations();
  Eigen::Array3d reversals = Eigen::Array3d::Zero();
  for (std::size_t i = 2; i < all.size(); ++i) {
    const auto change = [&](std::size_t to) {
      return Vector3((all[to].values - all[to - 1].values).segment<3>(first));
    };
    reversals += (change(i).array() * change(i - 1).array() < -kLeastSigmaRad * kLeastSigmaRad).cast<double>();
  }
  std::string axes;
  for (int i = first; i < first + 3 && 10.0 * reversals.maxCoeff() > static_cast<double>(all.size()); ++i) {
    if (always(imu, [&](const Coordinates& now, const Coordinates& /*first*/) { return now[i] == 0.0; }))
      axes += std::string(axes.empty() ? "" : " and ") + "xyz"[i - first];
  }
  return axes;
}

void find_dead_axes(Prefix& imu, const FindingsAbout& tell) {
  if (const std::string axes = dead_axes(imu, 0); !axes.empty() && imu.input().kind == SensorKind::imu) {
    imu.input().kind = SensorKind::gyro;
    tell(Code::kind_inferred, "its accelerometer measures nothing along " + axes + ", so only its gyro is used");
  }
  if (const std::string axes = dead_axes(imu, 3); !axes.empty())
    tell(axes.size() == 1 ? Code::not_rigid : Code::convention_ambiguous,
         "its gyro measures nothing about " + axes +
             (axes.size() == 1 ? ": that axis is dead, or its column is wrong"
                               : ", so its tilt is right only if the rig turns about the other axis alone"));
}

/// How a vehicle's heading lies to its path. It goes sideways by  crab · distance + lever · turn.
struct Heading {
  double crab = HUGE_VAL;
  double lever = HUGE_VAL;
  bool is_receivers = false;   ///< It never tilts, and yet it is not on a floor.
  bool follows_fixes = false;  ///< It is the direction from the fix before, or to the next, noise and all.
};

Heading heading_of(const Track& track) {
  constexpr double kChordM = 1.0;
  constexpr double kLevel = 1e-5;      // Radians or metres in a metre. The Earth's curve and rounding give less.
  constexpr double kFarM = 1e5;        // No wheels' odometry gets this far from its origin.
  constexpr double kExactShare = 0.2;  // A true heading is half of each step's turn away from that step.
  Eigen::Matrix<double, 2, 3> sums = decltype(sums)::Zero();
  Vector3 travelled = Vector3::Zero();  // Ahead, up and in tilt.
  std::array<std::vector<double>, 3> angles;
  for (Index from = track.begin(), to = from + 1; to < track.end(); ++to) {
    if (track[to].piece != track[from].piece) from = to;
    if ((track[to].pose - track[from].pose).head<3>().norm() < kChordM) continue;
    const Pose chord = to_pose(track[std::exchange(from, to)].pose).inverse() * to_pose(track[to].pose);
    const Vector3 turn = log_rotation(chord.rotation);
    const Vector3 travel = exp_rotation(-0.5 * turn) * chord.translation;
    sums += Eigen::Vector2d(travel.x(), turn.z()) * Eigen::RowVector3d(travel.x(), turn.z(), travel.y());
    travelled += Vector3(travel.x(), travel.z(), turn.head<2>().norm()).cwiseAbs();
    const Pose step = to_pose(track[to - 1].pose).inverse() * to_pose(track[to].pose);
    const double yaw = log_rotation(step.rotation).z();
    const double course = std::atan2(step.translation.y(), step.translation.x());
    for (int i = 0; i < 3; ++i) angles[i].push_back(std::abs(Vector3(yaw, course, course - yaw)[i]));
  }
  if (!(sums(1, 1) > kClearTurnRad * kClearTurnRad)) return {};
  const Eigen::Vector2d fitted = sums.leftCols<2>().inverse() * sums.col(2);
  const bool off_floor = travelled[1] > kLevel * travelled[0] || track[track.begin()].pose.head<3>().norm() > kFarM;
  return {fitted[0], fitted[1], off_floor && travelled[2] < kLevel * travelled[0],
          std::min(quantile(angles[1], 0.75), quantile(angles[2], 0.75)) < kExactShare * quantile(angles[0], 0.75)};
}

/// The angle between a UTM grid's north and the true one, in whichever hemisphere it is less; zero for other places.
double grid_convergence(const Vector3& place) {
  const double east = place.x() - 5e5;
  if (std::abs(east) > 3.4e5 || place.y() < 1e6 || place.y() > 9e6 || std::abs(place.z()) > 1e4) return 0.0;
  return std::abs(east) / kEarthRadiusM * std::tan(std::min(place.y(), 1e7 - place.y()) / kEarthRadiusM);
}

/// True if the heading is only the course over ground. Otherwise it tells of any doubt.
bool has_only_course(Prefix& prefix, const FindingsAbout& tell) {
  constexpr double kOverAxleM = 0.15;
  Input& input = prefix.input();
  if (prefix.track().empty()) return false;
  const Heading heading = heading_of(prefix.track());
  if (heading.is_receivers && heading.follows_fixes) return true;
  input.is_receivers = heading.is_receivers;
  if (heading.is_receivers && std::abs(heading.lever) < kOverAxleM && std::abs(heading.crab) < kDegree) {
    tell(Code::heading_suspect,
         "its heading is always its direction of travel. If that is only the course over ground, the answer is wrong",
         {{": then give ", Setting::kind, input.name, "position"},
          {", and otherwise ", Setting::kind, input.name, "pose"}});
  }
  const double convergence = grid_convergence(prefix.track()[prefix.track().begin()].pose.head<3>());
  if (convergence > Options().min_change_rad / kClearSigmas && std::abs(heading.crab) > 0.5 * convergence) {
    tell(Code::heading_suspect,
         "its positions look like UTM, whose grid north is " + rounded(convergence / kDegree, 2) +
             " deg or more from true north here. If its heading is from true north, the yaw is off by that: give "
             "latitude and longitude instead",
         {{". If it is from the grid's, say so with ", Setting::kind, input.name, "pose"}});
  }
  return false;
}

}  // namespace

void keep_positions(Prefix& prefix, const std::string& reason, Findings& findings) {
  Input& input = prefix.input();
  input.kind = SensorKind::position;
  input.states_sigma = false;
  for (Observation& observation : prefix.edit()) observation.values[3] = 0.0;
  FindingsAbout{input.name, findings}(Code::kind_inferred, reason + ", so it is taken to measure positions alone");
}

Findings find_missing_parts(std::vector<Prefix>& prefixes) {
  using Values = const Coordinates&;
  Findings findings;
  const bool rig_turns = std::any_of(prefixes.begin(), prefixes.end(), turns);
  for (Prefix& prefix : prefixes) {
    Input& input = prefix.input();
    const bool at_origin = always(prefix, [](Values now, Values /*first*/) { return now.head<3>().isZero(0.0); });
    if (input.kind == SensorKind::imu && at_origin) input.kind = SensorKind::gyro;
    const FindingsAbout tell{input.name, findings};
    if (is_inertial(input.kind)) find_dead_axes(prefix, tell);
    if (input.kind != SensorKind::pose || input.kind_pinned) continue;
    // On the globe, a heading that never changes still turns with the Earth's curve.
    const bool unturned = always(prefix, [](Values now, Values first) {
      const double curve = first.head<3>().norm() > 0.5 * kEarthRadiusM ? 2.0 / kEarthRadiusM : 0.0;
      return (now - first).tail<4>().norm() <= curve * (now - first).head<3>().norm();
    });
    const bool stands = always(prefix, [](Values now, Values first) { return now.head<3>() == first.head<3>(); });
    if (!stands && (unturned ? rig_turns : has_only_course(prefix, tell))) {
      keep_positions(prefix, unturned ? "its rotation never changes" : "its heading is only its course from fix to fix",
                     findings);
    } else if (at_origin && !input.reading_pinned && turns(prefix)) {
      input.kind = SensorKind::orientation;
      tell(Code::kind_inferred, "its position is always zero, so it is taken to measure orientations alone");
    }
  }
  return findings;
}

}  // namespace fastcal
