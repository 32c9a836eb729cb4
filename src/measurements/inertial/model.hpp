#pragma once

#include "measurements/common/series_table.hpp"
#include "measurements/inertial/preintegration.hpp"
#include "model/findings.hpp"

namespace fastcal {

/// An accelerometer whose gravity is off by more than this share is not merely uncalibrated.
inline constexpr double kWrongRange = 0.25;
/// As a share of gravity: with that removed a bias leaves less, and a reading in g gives more.
inline constexpr double kNoGravity = 0.07;

/// A gyro, with or without an accelerometer, or an attitude sensor, against a body. Everything is summed in the frame
/// that the gyro holds still, so the drift of the body's own world plays no part.
///  - The body's turns add up to the gyro's: a first difference.
///  - The body's steps, plus the lever arm, add up to the twice-integrated specific force, but for v t + g t² / 2 with
///    an unknown velocity and gravity: a third difference.
///  - That gravity has its known size, which tells the accelerometer's scale from that of the poses.
/// Each half reads  (I + E) v + bias.  E has three scales, three skews and, with opposite signs, half of the
/// misalignment of the two: the IMU's frame lies midway between theirs.
struct InertialModel {
  static constexpr int kTurnScale = kCommonSize;  ///< Its logarithm. The veer follows it.
  // The twelve parameters of each half lie side by side, and share the misalignment.
  static constexpr int kGyroBias = kTurnScale + 2;
  static constexpr int kMisalignment = kGyroBias + 9;
  static constexpr int kAccelerometerBias = kMisalignment + 3;
  static constexpr int kParameters = kAccelerometerBias + 9;
  static constexpr Index kReach = 3;
  static constexpr int kOnlineLevels = 5;
  static constexpr int kRefinedLevels = 5;
  static constexpr int kClearestLevel = 2;
  static constexpr bool kHasRotation = true;

  using Jacobian = Eigen::Matrix<double, 3, kParameters>;
  using ByHalf = Eigen::Matrix<double, 3, 12>;
  using Table = SeriesTable<InertialModel>;

  struct Row {
    double seconds = 0.0;  ///< Since the row before, on the IMU's clock.
    Quaternion R_world_body = Quaternion::Identity();
    Vector3 body_step = Vector3::Zero();  ///< In the body's axes halfway through it.
    Vector3 body_rate = Vector3::Zero();
    Quaternion turn = Quaternion::Identity();
    Vector3 rate = Vector3::Zero();  ///< At the row's end, like the force.
    Vector3 force = Vector3::Zero();
    Preintegration integrals;
  };
  /// False when the row cannot be joined to the one before.
  static bool make_row(const Keyframe& from, const Keyframe& to, const Track& other, Index cursor, const Layout& layout,
                       Row& row);

  /// Sums since the start of a walk, in the gyro's frame G.
  struct Node {
    // The IMU at the moment that was paired.
    double paired_time;
    Quaternion R_G_paired;
    Vector3 velocity, position;
    ByHalf angle_by_gyro, velocity_by_gyro, position_by_gyro, velocity_by_accelerometer, position_by_accelerometer;
    // Both, at the moment of the body's pose under the present clock offset.
    double time;
    Quaternion R_G_imu;
    Matrix3 R_G_body, R_world_body;
    Vector3 rate, body_rate;
    Vector3 body_turns, turns, steps, body_place, place;
    Matrix3 turns_by_rotation, steps_by_rotation;
    ByHalf steps_by_gyro;
    Vector3 steps_by_offset, turns_by_veer;
    Jacobian place_jacobian;  ///< Of body_place − place.
    double distance, angle;   ///< Along the way.
  };

  class Walk {
   public:
    Walk(const Parameters& parameters, const Layout& layout, bool jacobians);
    /// `previous` is null at the start of a piece.
    void step(const Node* previous, const Link& link, const Row& row, Node& node) const;
    /// `points` go back from the newest, and are null before the start of the piece.
    void terms(const std::array<const Node*, kReach + 1>& points, int level, Terms<kParameters>& terms) const;

   private:
    void integrate(const Node& previous, const Link& link, const Row& row, Node& node) const;
    void add_body(const Node& previous, const Link& link, const Row& row, Node& node) const;
    void turn_term(const Node& from, const Node& to, Term<kParameters>& term) const;
    void force_term(const std::array<const Node*, kReach + 1>& points, Term<kParameters>& term) const;
    void gravity_term(const std::array<const Node*, kReach + 1>& points, Terms<kParameters>& terms) const;

    Quaternion R_imu_body_;
    Vector3 lever_;
    double metres_;  ///< In a unit of the body's.
    double offset_;
    double turn_factor_;
    double veer_;
    Eigen::Matrix<double, 12, 1> gyro_, accelerometer_;
    bool forces_;
    bool jacobians_;
  };

  static void judge(const Terms<kParameters>& terms, Agreement& agreement);
  /// How much further than the body the other sensor turned, in the body's axes.
  static Vector3 excess_turn(const Link& link, const Row& row, const Parameters& parameters);
  static std::array<Actions, 2> actions(const Parameters& parameters, const Layout& layout);
  static Parameters start(const Table& table, Rows rows, const Parameters& current, const Layout& layout);
  static void describe(const Assessment& assessment, const Layout& layout, BodyView view, Estimate& estimate);
  static void warn(const Table& table, const Outcome& outcome, BodyView view, const FindingsAbout& tell);
};

}  // namespace fastcal
