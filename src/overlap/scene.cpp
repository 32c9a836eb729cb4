#include "overlap/scene.hpp"

#include "geometry/quantile.hpp"
#include "geometry/time.hpp"

namespace fastcal::io {
namespace {

// A laser's tilt and height are not known. They do not matter on surfaces that are square to its plane, to this sine.
constexpr double kSquareToScan = 0.1;
constexpr double kAnywhereNearM = 0.25;

/// A mount that is off moves far points the most. So do a real sensor's own errors of angle, which no mount removes.
double slack_at(double range, double slack) {
  constexpr double kBeamSlackRad = 0.01;  // Three times those errors.
  const double of_mount = slack * (0.2 + 0.8 * range / kTypicalRangeM);
  return std::sqrt(of_mount * of_mount + std::pow(kBeamSlackRad * range, 2));
}

double seconds_into(const Stretch& stretch, const Sweep& sweep, double offset) {
  return to_seconds(shift(sweep.stamp_ns, to_stamp(offset)) - stretch.start_ns());
}

}  // namespace

std::vector<Eigen::Vector3f> placed(const std::vector<Sweep>& sweeps, std::size_t group, const Stretch& stretch,
                                    const Alignment& alignment) {
  constexpr float kSameMomentS = 1e-4F;  // A lidar fires many beams at once, and moves by a millimetre at most.
  std::vector<Eigen::Vector3f> points;
  for (const Sweep& sweep : sweeps) {
    if (sweep.group != group) continue;
    const double middle = seconds_into(stretch, sweep, alignment.offset);
    float moment = HUGE_VALF;
    Pose T_start_laid;
    for (const Eigen::Vector4f& point : sweep.points) {
      if (std::abs(point.w() - moment) > kSameMomentS)
        T_start_laid = stretch.at(middle + (moment = point.w())).T_start_sensor * alignment.T_map_laid;
      points.emplace_back((T_start_laid * alignment.corrected(point)).cast<float>());
    }
  }
  return points;
}

std::vector<Touch> touches_of(std::vector<Scene>& scenes, const LaidSweeps& laid, const Alignment& alignment,
                              double slack, std::size_t stride) {
  const Matrix3 R = alignment.T_map_laid.rotation.toRotationMatrix();
  std::vector<Touch> touches;
  for (const Sweep& sweep : laid.sweeps) {
    Scene& scene = scenes[sweep.group];
    const double middle = seconds_into(scene.stretch, sweep, alignment.offset);
    for (std::size_t i = 0; i < sweep.points.size(); i += stride) {
      const Eigen::Vector4f& point = sweep.points[i];
      const Stretch::State state = scene.stretch.at(middle + point.w());
      Vector3 arm = R * alignment.corrected(point);
      const double range_sigma = sweep.range_sigmas.empty() ? 0.0 : sweep.range_sigmas[i];
      const Vector3 place = arm + alignment.T_map_laid.translation;
      std::optional<Contact> contact = scene.surfaces.contact(state.T_start_sensor * place, slack_at(arm.norm(), slack),
                                                              state.T_start_sensor.rotation * (range_sigma * arm));
      if (!contact) continue;
      contact->normal = state.T_start_sensor.rotation.conjugate() * contact->normal;
      if (laid.are_scans && std::abs(contact->normal.dot(R.col(2))) > kSquareToScan) continue;
      // The gradient is taken where the point most likely is. Its noise along the ray would otherwise bias the scale.
      arm *= 1.0 - range_sigma * range_sigma * contact->normal.dot(arm) * contact->weight() * contact->distance;
      const double speed = contact->normal.dot(state.velocity.head<3>() + state.velocity.tail<3>().cross(place));
      touches.push_back({*contact, arm, speed, sweep.group, &point});
    }
  }
  return touches;
}

double median_distance(std::vector<Scene>& scenes, const LaidSweeps& laid, const Alignment& alignment) {
  constexpr std::size_t kStride = 5;
  std::vector<double> distances;
  for (const Touch& touch : touches_of(scenes, laid, alignment, kAnywhereNearM, kStride))
    distances.push_back(std::abs(touch.contact.distance));
  return quantile(distances, 0.5);
}

}  // namespace fastcal::io
