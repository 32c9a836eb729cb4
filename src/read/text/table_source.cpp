#include "read/text/table_source.hpp"

#include "geometry/rotation.hpp"
#include "read/geodetic.hpp"
#include "read/twist.hpp"

namespace fastcal::io {
namespace {

class TableSource final : public SampleSource {
 public:
  TableSource(RowReader rows, std::shared_ptr<InputReport> report)
      : rows_(std::move(rows)), report_(std::move(report)) {
    const Layout& layout = rows_.layout();
    kind_ = sensor_kind(layout.columns);
    form_ = rotation_form(layout.columns);
    geodetic_ = has(layout.columns, Role::lat);
    angles_ = angle_form(layout.columns).value_or(AngleForm{});
    angles_.unit = 1.0;
    if (holds_twist(layout.columns)) twist_.emplace();
    plain_ = !twist_ && kind_ == SensorKind::pose && form_ == RotationForm::quaternion && !geodetic_ &&
             !layout.north_east_down;
    radians_assumed_ = has(layout.columns, Role::yaw) && !layout.pinned &&
                       layout.columns[find(layout.columns, Role::yaw)].unit.empty();
  }

  void read(std::size_t count, std::vector<RawObservation>& samples) override {
    for (; count > 0 && rows_.next(row_); --count) {
      RawObservation& sample = samples.emplace_back();
      sample.stamp_ns = row_.stamp_ns;
      sample.place = row_.line;
      if (!row_.whole) {
        sample.values.setConstant(NAN);
      } else if (plain_) {
        sample.values = Coordinates(row_.from(Role::x));
      } else if (twist_) {
        sample.values << row_.at(Role::vx), row_.at(Role::vy), 0.0, 0.0, 0.0, row_.at(Role::wz) + row_.at(Role::gz),
            0.0;
        const bool was_doubted = !twist_->doubt().empty();
        (*twist_)(sample);
        if (!was_doubted && !twist_->doubt().empty())
          report_->warn(Code::unit_suspect,
                        rows_.file().located(twist_->doubt() + ", unless the header says yaw_rate[deg/s]", row_.line));
      } else if (is_inertial(kind_)) {
        sample.values.head<6>() << Vector3(row_.from(Role::ax)), Vector3(row_.from(Role::gx));
      } else {
        convert(sample);
      }
    }
  }

  [[nodiscard]] double fraction_read() const override { return rows_.file().fraction_read(); }
  [[nodiscard]] const char* place_name() const override { return "line"; }

 private:
  void convert(RawObservation& sample) {
    const Pose T_world_local = geodetic_ ? T_earth_local(row_.at(Role::lat), row_.at(Role::lon), row_.at(Role::alt))
                                         : Pose(Vector3(row_.from(Role::x)), Quaternion::Identity());
    if (kind_ == SensorKind::position) {
      const double sigma = row_.at(Role::sigma) + std::sqrt(row_.at(Role::variance));
      sample.values.head<4>() << T_world_local.translation, std::isfinite(sigma) ? sigma : 0.0;
      if (row_.at(Role::status) < 0.0) sample.values.setConstant(NAN);
      return;
    }
    const Quaternion R_enu_ned(0.0, std::sqrt(0.5), std::sqrt(0.5), 0.0);
    Quaternion R_local_sensor = rotation(sample);
    if (rows_.layout().north_east_down) R_local_sensor = R_enu_ned * R_local_sensor;
    sample.values = to_coordinates({T_world_local.translation, T_world_local.rotation * R_local_sensor});
  }

  Quaternion rotation(RawObservation& sample) {
    if (form_ == RotationForm::quaternion) return Quaternion(row_.from(Role::qx));
    if (form_ == RotationForm::matrix) {
      sample.set_pose(Vector3::Zero(), Matrix3(row_.from(Role::r11)).transpose());
      return sample.pose().rotation;
    }
    const Vector3 angles(row_.from(form_ == RotationForm::vector ? Role::rx : Role::roll));
    Eigen::Vector3f::Map(sample.angles.data()) = angles.cwiseMax(-1e30).cwiseMin(1e30).cast<float>();
    if (radians_assumed_ && angles.cwiseAbs().maxCoeff() > kLargestWrappedAngle) {
      radians_assumed_ = false;
      report_->warn(
          Code::columns_assumed,
          rows_.file().located(
              R"(an angle beyond a full turn is taken to be in radians; --columns "yaw[deg]" or "yaw[rad]" pins it)",
              row_.line));
    }
    return angles_.rotation(angles);
  }

  RowReader rows_;
  std::shared_ptr<InputReport> report_;
  SensorKind kind_;
  RotationForm form_;
  AngleForm angles_;
  std::optional<TwistIntegrator> twist_;
  bool geodetic_;
  bool plain_;  ///< The row's numbers are the sample's.
  bool radians_assumed_;
  Row row_;
};

}  // namespace

std::unique_ptr<SampleSource> table_source(RowReader rows, std::shared_ptr<InputReport> report) {
  return std::make_unique<TableSource>(std::move(rows), std::move(report));
}

}  // namespace fastcal::io
