#include <cmath>

#include "bindings.hpp"
#include "fastcal/error.hpp"
#include "geometry/rotation.hpp"
#include "geometry/time.hpp"
#include "io/escape.hpp"

namespace fastcal::python {
namespace {

constexpr std::size_t kAngleNumbers = 6;
constexpr std::size_t kQuaternionNumbers = 7;
constexpr std::size_t kMatrixNumbers = 16;
constexpr double kMatrixSlack = 0.1;  // A matrix rounded to two decimals stays within this.

/// Multiplying a Unix time by 1e9 would round it to 256 ns, so its whole seconds are converted apart.
Stamp from_seconds(double seconds) {
  constexpr Stamp kNanoseconds = 1'000'000'000;
  if (!std::isfinite(seconds)) throw Error("the stamp is not finite");
  if (std::abs(seconds) >= to_seconds(kMaxStamp)) {
    throw Error("the stamp is more than 146 years from zero; floats are seconds, and integers are nanoseconds");
  }
  const double whole = std::trunc(seconds);
  return static_cast<Stamp>(whole) * kNanoseconds + to_stamp(seconds - whole);
}

void read_matrix(const double* numbers, io::RawObservation& pose) {
  const Eigen::Map<const Eigen::Matrix<double, 4, 4, Eigen::RowMajor>> T(numbers);
  const Matrix3 R = T.topLeftCorner<3, 3>();
  if (!T.allFinite() || R.isZero(0.0)) {
    pose.values << T.topRightCorner<3, 1>(), Eigen::Vector4d::Zero();  // Tracking is lost.
  } else if ((T.row(3) - Eigen::RowVector4d::UnitW()).norm() > 1e-6) {
    pose.flaw = "the last row of the matrix is not 0 0 0 1";
  } else if ((R.transpose() * R - Matrix3::Identity()).norm() > kMatrixSlack || R.determinant() < 0.0) {
    pose.flaw = "the matrix is not a rotation and a translation";
  } else {
    pose.values << T.topRightCorner<3, 1>(), Quaternion(R).coeffs();
  }
}

io::RawObservation read_pose(const double* numbers, std::size_t count) {
  io::RawObservation pose;
  if (count == kQuaternionNumbers) {
    pose.values = Coordinates(numbers);
  } else if (count == kAngleNumbers) {
    pose.values << Vector3(numbers), from_roll_pitch_yaw(Vector3(numbers + 3)).coeffs();
  } else if (count == kMatrixNumbers) {
    read_matrix(numbers, pose);
  } else {
    throw Error("a pose has 6, 7 or 16 numbers, not " + std::to_string(count));
  }
  return pose;
}

}  // namespace

Pose to_pose(const std::vector<double>& numbers) {
  const io::RawObservation pose = read_pose(numbers.data(), numbers.size());
  if (pose.flaw != nullptr) throw Error(pose.flaw);
  return pose.pose();
}

Stamp to_stamp_ns(nb::handle stamp) {
  if (nb::isinstance<nb::float_>(stamp)) return from_seconds(nb::cast<double>(stamp));
  Stamp stamp_ns = 0;
  if (!nb::try_cast(stamp, stamp_ns)) throw Error("the stamp does not fit 64-bit nanoseconds");
  return stamp_ns;
}

job::HeldSamples to_samples(const std::string& name, const SampleArrays& arrays) {
  const auto& [stamps, rows, kind_name] = arrays;
  const SensorKind kind = to_kind(kind_name);
  const bool in_seconds = stamps.dtype() == nb::dtype<double>();
  if (stamps.shape(0) != rows.shape(0) || !(in_seconds || stamps.dtype() == nb::dtype<Stamp>())) {
    throw nb::type_error("expected one float64 or int64 stamp for each pose");
  }
  std::vector<io::RawObservation> poses(rows.shape(0));
  for (std::size_t row = 0; row < poses.size(); ++row) try {
      io::RawObservation& pose = poses[row] = read_pose(rows.data() + row * rows.shape(1), rows.shape(1));
      pose.place = row + 1;
      if (io::is_lost(kind, pose.values)) continue;
      pose.stamp_ns = in_seconds ? from_seconds(static_cast<const double*>(stamps.data())[row])
                                 : static_cast<const Stamp*>(stamps.data())[row];
    } catch (const Error& error) {
      throw Error(io::printable(name) + ", row " + std::to_string(row + 1) + ": " + error.what());
    }
  return {std::move(poses), kind};
}

}  // namespace fastcal::python
