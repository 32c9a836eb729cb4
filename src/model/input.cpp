#include "model/input.hpp"

#include <algorithm>
#include <utility>

#include "fastcal/error.hpp"
#include "model/text.hpp"

namespace fastcal {
namespace {

constexpr double kRare = 1.5;  // In common mistakes.

void add_angle_forms(const Input& input, AngleForm as_read, std::vector<Reading>& readings) {
  const double other_unit = std::exchange(as_read.unit, 1.0) == 1.0 ? kDegree : 1.0 / kDegree;
  readings.push_back({Convention::angles, 1.0, {as_read.axes, as_read.places, other_unit}});
  if (input.has_only_yaw) return;
  // Universal Robots and OpenCV; URDF, FANUC and Yaskawa; Stäubli; KUKA and ABB; Kawasaki and Doosan.
  std::vector<AngleForm> forms{{}, {"xyz", "321"}, {"xyz", "123"}, {"zyx", "123"}, {"zyz", "123"}};
  const std::size_t common = forms.size();
  for (const char* axes : {"xyz", "zyx", "zyz", "zxz", "xzy", "yxz", "yzx", "zxy", "xyx", "xzx", "yxy", "yzy"})
    forms.insert(forms.end(), {{axes, "123"}, {axes, "321"}});
  for (const char* places : {"132", "213", "231", "312"}) forms.push_back({"xyz", places});
  for (auto form = forms.begin(); form != forms.end(); ++form) {
    if (*form == as_read || std::find(forms.begin(), form, *form) != form) continue;
    const bool is_common = form < forms.begin() + static_cast<std::ptrdiff_t>(common);
    readings.push_back({Convention::angles, is_common ? 1.0 : kRare, *form});
    if (is_common) readings.push_back({Convention::angles, 2.0, {form->axes, form->places, other_unit}});
  }
}

void add_imu_axes(std::vector<Reading>& readings) {
  const auto add = [&](const Vector3& forces, const Vector3& rates, double mistakes) {
    readings.push_back({Convention::imu_axes, mistakes, {}, (Vector6() << forces, rates).finished()});
  };
  const Vector3 same = Vector3::Ones();
  add(-same, same, 1.0 / kLessCommon);  // As phones give it. Mirrored poses fit alike, and are rarer.
  add(same, -same, kLessCommon);
  add({1.0, -1.0, 1.0}, {1.0, -1.0, 1.0}, kLessCommon);
  for (int axis = 0; axis < 3; ++axis) {
    add(same - 2.0 * Vector3::Unit(axis), same, 1.0);
    add(same, same - 2.0 * Vector3::Unit(axis), 1.0);
  }
}

std::string describe_imu(const char* half, const Vector3& factors) {
  Eigen::Index axis = 0;
  if (factors.minCoeff(&axis) == 1.0) return "";
  const std::string its = std::string(" its ") + half;
  if (factors[axis] > 0.0)
    return its + " reads " + rounded(1.0 / factors[axis]) + " times the truth, as on a wrong range,";
  return its + (factors.sum() < 0.0 ? " has the wrong sign," : std::string("'s ") + "xyz"[axis] + " axis is flipped,");
}

std::string describe_angles(const AngleForm& form, bool in_degrees) {
  std::string text = form.axes.empty() ? "a rotation vector" : "the angles a b c of";
  for (const char place : form.axes.empty() ? "" : std::string("123")) {
    const std::size_t i = form.places.find(place);
    text += std::string(" R") + form.axes[i] + "(" + "abc"[i] + ")";
  }
  return text + (in_degrees ? ", in degrees" : ", in radians");
}

}  // namespace

Input Input::of(const Trajectory& trajectory, const SensorOptions& options) {
  if (!trajectory.imu.empty()) {
    if (!trajectory.poses.empty()) throw Error("'" + trajectory.name + "' has both poses and IMU samples");
    return {trajectory.name, std::make_unique<BorrowedSamples<ImuSample>>(trajectory.imu), options, SensorKind::imu};
  }
  Input input{trajectory.name, std::make_unique<BorrowedSamples<StampedPose>>(trajectory.poses), options};
  input.order_known = false;  // Arrays are filled from files too.
  return input;
}

std::vector<Reading> Input::readings() const {
  std::vector<Reading> all(1);
  if (reading_pinned || kind == SensorKind::position || kind == SensorKind::gyro) return all;
  if (kind == SensorKind::imu) return add_imu_axes(all), all;
  if (!order_known) all.push_back({Convention::w_first, 1.0});
  all.push_back({Convention::conjugated, kLessCommon});
  if (angles) add_angle_forms(*this, *angles, all);
  if (kind == SensorKind::orientation) return all;
  all.insert(all.end(), {{Convention::left_handed, 1.0}, {Convention::steps, kLessCommon}});
  if (angles && !angles->axes.empty()) all.push_back({Convention::left_handed_angles, 1.0});
  return all;
}

Converter Input::converter(Reading reading) const {
  reading.imu_factors.array() *= imu_factors.array();
  if (is_inertial(kind)) reading.convention = Convention::imu_axes;
  return Converter(reading, user_inverted != eye_to_hand.value_or(false));
}

Finding Input::describe(const Reading& reading) const {
  constexpr std::array kMeanings{"written",
                                 "quaternions with w first",
                                 "conjugated (JPL) rotations",
                                 "left-handed, with y negated",
                                 "left-handed (Unreal, CARLA), with y negated",
                                 "steps from the row before"};
  const std::string what =
      reading.convention == Convention::imu_axes
          ? describe_imu("accelerometer", reading.imu_factors.head<3>()) +
                describe_imu("gyro", reading.imu_factors.tail<3>()) + " going by the poses. That was corrected"
      : reading.convention == Convention::angles
          ? " its rotations were read as " + describe_angles(reading.angles, reading.angles.unit * angles->unit < 0.5)
          : std::string(" its poses were read as ") + kMeanings[static_cast<std::size_t>(reading.convention)];
  Finding finding{Code::convention_inferred, name, name + ":" + what};
  if (reading.convention != Convention::imu_axes) finding.sentence += ", since they do not fit as written";
  if (const std::string columns = columns_for ? columns_for(reading) : ""; !columns.empty())
    finding.remedies.push_back({". Pin that with ", Setting::columns, name, columns});
  return finding;
}

}  // namespace fastcal
