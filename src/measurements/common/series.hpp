#pragma once

// Sensors with no pose of their own are compared with a body that has one. Each keyframe adds a node to a series of
// cumulative quantities, and residuals are differences of that series over 1, 2, 4 … rows. Higher differences cancel
// what is unknown and slow, such as a velocity, gravity or a drifting world, so none of these is a parameter.
//
// A model of such a pair provides:
//   kParameters, kReach (the spans that a residual reaches back), kOnlineLevels, kRefinedLevels, kHasRotation;
//   Row, which is plain numbers, and   static optional<Row> row(const Keyframe* from, const Keyframe& to, other's
//   track); Node, and a Walk made from parameters, with   step(previous node or null, link, row, node)   and
//   terms(...); static judge(terms, agreement),   start(table, rows, current),   describe(assessment, estimate).
// Its parameters are those of the other sensor with the body as the reference. That sensor is taken to be metric, so
// the translation is in metres even when the body is a monocular camera.

#include "estimation/finish.hpp"
#include "streams/keyframer.hpp"
#include "streams/stream.hpp"

namespace fastcal {

/// What every row has.
struct Link {
  double time = 0.0;     ///< On the reference's clock.
  double offset = 0.0;   ///< That it was paired under: t_body = t_other + offset.
  double stretch = 1.0;  ///< Turns the body's displacement into its present units.
  Index number = 0;      ///< Of the row, when it was made.
  Index run = 0;
  bool joined = false;                  ///< To the row before.
  bool counts = true;                   ///< Otherwise it is only there for later rows to reach back to.
  Vector3 body_turn = Vector3::Zero();  ///< Since the row before.

  /// Only wheels and the like turn about their own z alone, and only they veer.
  [[nodiscard]] bool is_planar() const {
    constexpr double kRoundingRad = 1e-10;
    return body_turn.head<2>().isZero(kRoundingRad);
  }
  void visit(Archive& archive) { archive(time, offset, stretch, number, run, joined, counts, body_turn); }
};

/// A residual of three numbers, body − other, in the body's axes.
template <int Parameters>
struct Term {
  bool exists = false;
  Vector3 body;
  Vector3 other;
  Vector3 other_taken;  ///< What the Jacobian of that sensor's own scales took it to be.
  double stated_variance = 0.0;
  Eigen::Matrix<double, 3, Parameters> jacobian;  ///< With zeros for the gain.
  // The parts of the Jacobian that may be noise.
  Matrix3 translation_noise;
  Vector3 offset_noise;

  [[nodiscard]] Vector3 residual() const { return body - other; }
};

/// A parameter that acts on the motion v of a term, whose residual it changes by `generator` · v.
struct Action {
  int parameter;
  Matrix3 generator;
  bool on_other;  ///< The model's Jacobian took v from the other sensor, not from the body.
};

/// Those of one half of a model's terms. The first is the gain: the logarithm of the body's units over the other's.
struct Actions {
  std::array<Action, 13> list;
  std::size_t count = 0;

  Actions(int gain, bool has_rotation) {
    add({gain, -Matrix3::Identity(), false});
    for (int axis = 0; has_rotation && axis < 3; ++axis) add({kRotation + axis, -skew(Vector3::Unit(axis)), false});
  }
  void add(const Action& action) { list[count++] = action; }
  /// Adds Σ JᵀWJ to `information`, given Σ w v vᵀ for each axis of the residual.
  void add_information(const std::array<Matrix3, 3>& moments, Matrix& information) const;
};

/// Those that end at one row and have one span.
template <int Parameters>
struct Terms {
  std::array<Term<Parameters>, 2> halves;  ///< A second or third difference, and a first.
  double distance_squared = 0.0;           ///< Of the body, in each span.
  double turn_squared = 0.0;
  /// Of an accelerometer: the gravity that it felt, as a share of the true one, less 1. NaN if there is none.
  double gravity_excess = NAN;
  Eigen::Matrix<double, 1, Parameters> gravity_jacobian;
};

/// Between the parameters of the rig and those of a model, which are their inverse when the body is the sensor.
class BodyView {
 public:
  explicit BodyView(Side body) : inverted_(body == Side::sensor) {}

  [[nodiscard]] bool inverted() const { return inverted_; }
  [[nodiscard]] double sign() const { return inverted_ ? -1.0 : 1.0; }
  /// In either direction.
  [[nodiscard]] Parameters convert(const Parameters& parameters) const;
  /// Turns equations in the model's parameters into those in the rig's `parameters`.
  void to_rig(NormalEquations& equations, const Parameters& parameters) const;
  /// The rig's parameters have moved by `shift`, and the row keeps the values that it had.
  void restate(Link& link, const Vector& shift) const {
    link.offset += sign() * shift[kOffset];
    link.stretch *= std::exp(sign() * shift[kScale]);
  }

 private:
  bool inverted_;
};

/// Appends the faults of the body's turns: it reports  exp(log turn scale) · turn + veer · distance.
void add_turn_faults(Layout& layout);
/// Those two blocks, which start at `first`, as they were estimated.
std::optional<OdometryFaults> turn_faults_of(const Assessment& assessment, int first, BodyView view);

/// Keyframes a fifth of a second apart, for as long as the body moves at all.
KeyframeSpacing series_spacing(const Options& options);

/// On each axis, the smaller of two accounts of a motion; zero where they differ in sign.
inline Vector3 shown_by_both(const Vector3& a, const Vector3& b) {
  return a.cwiseMin(b).cwiseMax(a.cwiseMax(b).cwiseMin(0.0));
}

/// The angular velocity in the sensor's own axes.
inline Vector3 angular_velocity(const Snapshot& snapshot) {
  return 2.0 * (Quaternion(&snapshot.pose[3]).conjugate() * Quaternion(&snapshot.rate[3])).vec();
}

}  // namespace fastcal
