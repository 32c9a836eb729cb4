#include "io/text/text_file.hpp"

#include <fmt/format.h>

#include <limits>

#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "io/text/row_reader.hpp"

namespace fastcal::io {
namespace {

constexpr Stamp kNominalPeriod = 100'000'000;  // Between rows that have no stamps: KITTI's 10 Hz.

std::size_t count_remaining(RowReader& rows) {
  std::size_t count = 0;
  for (Row row; rows.next(row);) ++count;
  return count;
}

/// The quaternion of a matrix; empty when it is a rotation not even to two decimals.
std::optional<Quaternion> rotation_of(const Matrix3& R) {
  constexpr double kSlack = 0.1;
  if (!R.allFinite() || R.isZero(0.0)) return Quaternion(0.0, 0.0, 0.0, 0.0);  // Tracking is lost.
  if (!((R.transpose() * R - Matrix3::Identity()).norm() <= kSlack) || R.determinant() < 0.0) return std::nullopt;
  return Quaternion(R);
}

class TextPoses final : public RawSource {
 public:
  TextPoses(RowReader rows, std::optional<RowReader> times, std::shared_ptr<RowTally> tally,
            std::shared_ptr<InputReport> report)
      : rows_(std::move(rows)), times_(std::move(times)), tally_(std::move(tally)), report_(std::move(report)) {
    const Layout& layout = rows_.layout();
    form_ = rotation_form(layout.columns);
    stamped_ = layout.is_stamped();
    radians_assumed_ =
        form_ == RotationForm::angles && !layout.pinned && layout.columns[find(layout.columns, Role::yaw)].unit.empty();
  }

  void read(std::size_t count, std::vector<RawPose>& poses) override {
    for (; count > 0; --count) {
      if (!rows_.next(row_)) return finish();
      if (!stamped_) add_stamp();
      ++rows_read_;
      RawPose& pose = poses.emplace_back();
      pose.stamp_ns = row_.stamp_ns;
      pose.place = row_.line;
      pose.T_world_sensor.translation = Vector3(row_.from(Role::x));
      if (!row_.whole) {
        pose.T_world_sensor.rotation.coeffs().setZero();
      } else if (form_ == RotationForm::quaternion) {
        pose.T_world_sensor.rotation = Quaternion(row_.from(Role::qx));
      } else {
        convert_rotation(pose);
      }
    }
  }

  [[nodiscard]] double fraction_read() const override { return rows_.file().fraction_read(); }
  [[nodiscard]] const char* place_name() const override { return "line"; }

 private:
  void convert_rotation(RawPose& pose) {
    if (form_ == RotationForm::matrix) {
      const auto rotation = rotation_of(Matrix3(row_.from(Role::r11)).transpose());
      pose.T_world_sensor.rotation = rotation.value_or(Quaternion::Identity());
      if (!rotation) pose.flaw = "the matrix is not a rotation";
      return;
    }
    const Vector3 angles(row_.from(Role::roll));
    pose.T_world_sensor.rotation = from_roll_pitch_yaw(angles);
    if (radians_assumed_ && angles.cwiseAbs().maxCoeff() > kLargestWrappedAngle) {
      radians_assumed_ = false;
      report_->warnings.push_back(rows_.file().located(
          R"(an angle beyond a full turn is taken to be in radians; --columns "yaw[deg]" or "yaw[rad]" pins it)",
          row_.line));
    }
  }

  void add_stamp() {
    row_.stamp_ns = static_cast<Stamp>(rows_read_) * kNominalPeriod;
    if (!times_) return;
    if (!times_->next(time_row_)) throw unequal_times(rows_read_ + 1 + count_remaining(rows_), rows_read_);
    row_.stamp_ns = time_row_.stamp_ns;
    row_.whole = row_.whole && time_row_.whole;
  }

  void finish() {
    if (const std::size_t spare = times_ ? count_remaining(*times_) : 0) {
      throw unequal_times(rows_read_, rows_read_ + spare);
    }
    if (tally_) tally_->add(rows_.file().path(), rows_read_);
  }

  [[nodiscard]] Error unequal_times(std::size_t poses, std::size_t stamps) const {
    return rows_.file().error(fmt::format("found {} poses, but {} stamps in {}; --times needs one for each pose", poses,
                                          stamps, printable(times_->file().path())));
  }

  RowReader rows_;
  std::optional<RowReader> times_;
  std::shared_ptr<RowTally> tally_;
  std::shared_ptr<InputReport> report_;
  RotationForm form_;
  bool stamped_;
  bool radians_assumed_;
  Row row_;
  Row time_row_;
  std::size_t rows_read_ = 0;
};

}  // namespace

void RowTally::add(const std::string& path, std::size_t rows) {
  if (path_.empty()) {
    path_ = path;
    rows_ = rows;
  }
  if (rows == rows_) return;
  throw Error(
      fmt::format("{} has {} poses and {} has {}: files without stamps are paired by row, so they must be equally "
                  "long; give their stamps with --times",
                  printable(path_), rows_, printable(path), rows));
}

TextFile::TextFile(const std::string& path, std::shared_ptr<InputReport> report)
    : file_(path), table_(survey(file_)), header_(find_header(table_)), report_(std::move(report)) {
  const auto frame = [&](Role role) -> const TableColumn* {
    const std::size_t index = find(header_.columns, role);
    const bool named = header_.fits && index < table_.columns.size();
    return named && table_.columns[index].kind == TableColumn::Kind::text ? &table_.columns[index] : nullptr;
  };
  if (const TableColumn* world = frame(Role::world_frame)) report_->world_frame = world->first_text;
  if (const TableColumn* child = frame(Role::child_frame)) {
    report_->child_frame = child->first_text;
    if (child->other_text.empty()) return;
    throw file_.error(fmt::format("found poses of both {} and {}, expected one child frame in a file",
                                  excerpt(child->first_text), excerpt(child->other_text)),
                      header_.title.line);
  }
}

TextFile::Reading TextFile::read(const InputSpec& spec, const std::shared_ptr<RowTally>& tally) && {
  const Columns pin = parse_columns(spec.columns);
  Layout layout = choose_pose_layout(file_, table_, header_, pin, !spec.times.empty());
  Reading reading{nullptr, layout.is_stamped() || !spec.times.empty(), layout.order_known, layout.pinned};
  report_->format = describe(file_, table_, layout);
  report_->warnings = layout.warnings;

  std::optional<RowReader> times;
  if (layout.is_stamped()) {
    report_->format += ", " + describe_stamps(table_, layout);
    if (!spec.times.empty())
      report_->warnings.push_back(file_.located("it has stamps of its own, so --times is not used"));
  } else if (reading.stamped) {
    LineReader file(spec.times);
    Table table = survey(file, table_.decimal_mark == ',');
    Layout stamps = choose_stamp_layout(file, table, pin);
    report_->format += fmt::format(", {} from {}", describe_stamps(table, stamps), printable(spec.times));
    report_->warnings.insert(report_->warnings.end(), stamps.warnings.begin(), stamps.warnings.end());
    times.emplace(std::move(file), std::move(table), std::move(stamps));
  } else {
    report_->format += ", no stamps";
    report_->warnings.push_back(
        file_.located("it has no stamps, so its rows are taken to be 0.1 s apart; --times gives them"));
    if (tally && file_.is_regular_file()) {  // Refuse before any work is done. A pipe is counted as it is read.
      RowReader first_pass(LineReader(file_.path()), table_, layout);
      tally->add(file_.path(), count_remaining(first_pass));
    }
  }
  reading.poses = std::make_unique<TextPoses>(RowReader(std::move(file_), std::move(table_), std::move(layout)),
                                              std::move(times), reading.stamped ? nullptr : tally, report_);
  return reading;
}

}  // namespace fastcal::io
