#pragma once

#include "measurements/common/series_table.hpp"
#include "model/findings.hpp"

namespace fastcal {

/// An antenna against a body:  s p = R_world (p_body + R_body t) + p_world.  The two worlds drift apart, so each three
/// points are aligned on their own, and what remains is their shape: the bend, and the length of the chord.
struct PositionModel {
  static constexpr int kParameters = kCommonSize + 2;  ///< With the faults of the body's turns.
  static constexpr Index kReach = 2;
  static constexpr int kOnlineLevels = 6;
  static constexpr int kRefinedLevels = 8;
  static constexpr int kClearestLevel = 4;
  static constexpr bool kHasRotation = false;

  using Table = SeriesTable<PositionModel>;

  struct Row {
    Quaternion R_world_body = Quaternion::Identity();
    Vector3 body_step = Vector3::Zero();  ///< In its world, like its velocity.
    Vector3 body_velocity = Vector3::Zero();
    Vector3 body_rate = Vector3::Zero();
    Vector3 step = Vector3::Zero();
    double variance = 0.0;
  };
  static bool make_row(const Keyframe& from, const Keyframe& to, const Track& other, Index cursor, const Layout& layout,
                       Row& row);

  struct Node {
    Matrix3 R_world_body;
    Vector3 steps;       ///< Of the body, since the start of the walk.
    Vector3 body_place;  ///< Of the antenna, by the body's poses.
    Vector3 body_velocity;
    Vector3 place;
    double heading;  ///< What is added to the body's, to correct its turns.
    Eigen::RowVector2d heading_by_faults;
    Eigen::Matrix<double, 3, 2> steps_by_faults, place_by_faults;
    double variance;
    double distance, angle;
    Matrix3 products;  ///< Σ body's step · antenna's stepᵀ over the last while, which aligns the worlds.
    Vector3 mean_body_place, mean_place;
    mutable std::optional<Matrix3> R_world_antenna;
  };

  class Walk {
   public:
    Walk(const Parameters& parameters, const Layout& /*layout*/, bool jacobians)
        : parameters_(parameters), jacobians_(jacobians) {}
    void step(const Node* previous, const Link& link, const Row& row, Node& node) const;
    void terms(const std::array<const Node*, kReach + 1>& points, int level, Terms<kParameters>& terms) const;

   private:
    const Parameters& parameters_;
    bool jacobians_;
  };

  static void judge(const Terms<kParameters>& terms, Agreement& agreement);
  static Vector3 excess_turn(const Link& /*link*/, const Row& /*row*/, const Parameters& /*parameters*/) {
    return Vector3::Zero();
  }
  static std::array<Actions, 2> actions(const Parameters& /*parameters*/, const Layout& /*layout*/) {
    return {Actions(kScale, false), Actions(kScale, false)};
  }
  static Parameters start(const Table& table, Rows rows, const Parameters& current, const Layout& layout);
  static void describe(const Assessment& assessment, const Layout& /*layout*/, BodyView view, Estimate& estimate) {
    const bool shown = assessment.covariance(kCommonSize, kCommonSize) < kUnequalTurns * kUnequalTurns;
    estimate.odometry = shown ? turn_faults_of(assessment, kCommonSize, view) : std::nullopt;
  }
  static void warn(const Table& /*table*/, const Outcome& /*outcome*/, BodyView /*view*/,
                   const FindingsAbout& /*tell*/) {}
};

}  // namespace fastcal
