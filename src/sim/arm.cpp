#include "sim/arm.hpp"

#include <algorithm>

#include "geometry/time.hpp"
#include "sim/random.hpp"

namespace fastcal::sim {
namespace {

/// A camera 35 to 70 cm above the board, up to 35° off its normal, which looks roughly at it.
Pose draw_view(Random& random, bool upright) {
  const double bearing = random.uniform(-kPi, kPi);
  const double tilt = upright ? 0.0 : 35.0 * kDegree * std::sqrt(random.uniform());
  const Quaternion R_board_camera = exp_rotation(tilt * Vector3(std::cos(bearing), std::sin(bearing), 0.0)) *
                                    from_roll_pitch_yaw({kPi, 0.0, random.uniform(-1.0, 1.0)});
  const Vector3 board_in_camera{random.uniform(-0.08, 0.08), random.uniform(-0.08, 0.08), random.uniform(0.35, 0.7)};
  return {-(R_board_camera * board_in_camera), R_board_camera};
}

Pose draw_error(Random& random, const Vector3& metres, const Vector3& radians) {
  return {metres.cwiseProduct(random.normal3()), exp_rotation(radians.cwiseProduct(random.normal3()))};
}

}  // namespace

ArmRecording simulate(const Arm& arm) {
  Random random(arm.seed);
  ArmRecording recording;
  recording.T_hand_camera = {0.06 * random.normal3(), random.rotation()};
  recording.T_base_board = {Vector3(0.5, 0.0, 0.0) + 0.1 * random.normal3(),
                            exp_rotation(random.uniform(-kPi, kPi) * Vector3::UnitZ())};
  const Pose T_camera_hand = recording.T_hand_camera.inverse();
  const Vector3 pivot = (recording.T_base_board * Pose({0.0, 0.0, 0.5}, Quaternion::Identity())).translation;
  for (int i = 0; i < arm.stations; ++i) {
    Pose T_base_hand = recording.T_base_board * draw_view(random, arm.four_axes) * T_camera_hand;
    if (arm.pivots) T_base_hand.translation = pivot;
    // A detector finds the board in the camera, so its tilt errs about the board, not about the camera.
    Pose T_camera_board = (T_base_hand * recording.T_hand_camera).inverse() * recording.T_base_board;
    const Pose error = draw_error(random, arm.camera_m * Vector3(1.0, 1.0, arm.depth_factor),
                                  arm.camera_rad * Vector3(arm.depth_factor, arm.depth_factor, 1.0));
    T_camera_board = {T_camera_board.translation + error.translation, error.rotation * T_camera_board.rotation};
    recording.T_board_camera.push_back(T_camera_board.inverse());
    recording.T_base_hand.push_back(T_base_hand *
                                    draw_error(random, Vector3::Constant(arm.hand_m), Vector3::Constant(arm.hand_rad)));
  }
  std::vector<int>& bad = recording.bad_stations;
  while (static_cast<int>(bad.size()) < std::min(arm.bad_stations, arm.stations)) {
    const auto station = static_cast<int>(random.uniform() * arm.stations);
    if (std::find(bad.begin(), bad.end(), station) != bad.end()) continue;
    bad.push_back(station);
    const Vector3 shift = random.normal3().normalized();
    const Vector3 turn = random.normal3().normalized();
    const Pose error{random.uniform(0.02, 0.05) * shift, exp_rotation(random.uniform(3.0, 10.0) * kDegree * turn)};
    Pose& T_board_camera = recording.T_board_camera[static_cast<std::size_t>(station)];
    T_board_camera = error * T_board_camera;
  }
  return recording;
}

Trajectory as_trajectory(std::string name, const std::vector<Pose>& poses) {
  Trajectory trajectory{std::move(name), {}};
  for (const Pose& pose : poses)
    trajectory.poses.push_back({to_stamp(static_cast<double>(trajectory.poses.size())), pose});
  return trajectory;
}

}  // namespace fastcal::sim
