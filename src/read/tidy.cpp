#include "read/tidy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "fastcal/error.hpp"
#include "geometry/time.hpp"
#include "io/escape.hpp"
#include "model/input_checks.hpp"
#include "read/stamp_order.hpp"
#include "read/text/choices.hpp"
#include "read/text/names.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kBlock =
    512;  // Poses read at a time: enough to amortise each stage, few enough to stay in cache.

constexpr const char* kPlainColumns = "t x y z qx qy qz qw";

constexpr const char* kImuColumns = "t gx gy gz ax ay az";

const char* columns_of(SensorKind kind) { return is_inertial(kind) ? kImuColumns : kPlainColumns; }

/// What is no table counts as having those columns, so that a flag can mend any source. Empty for no change.
Columns remap_of(const RawInput& raw, const InputSpec& spec) {
  if (!raw.columns.empty() || spec.columns.empty() || !spec.columns_named) return {};
  Columns columns = parse_columns(spec.columns);
  if (!has(columns, Role::x) && !has(columns, Role::gx)) return {};  // Only a unit for the stamps.
  const Columns plain = parse_columns(columns_of(raw.kind));
  const auto is_there = [&](const Column& one) { return has(columns, one.role); };
  if ((raw.kind != SensorKind::pose && !is_inertial(raw.kind)) || columns.size() != plain.size() ||
      columns[0].role != Role::time || !std::all_of(plain.begin(), plain.end(), is_there)) {
    throw Error(fmt::format(R"({}: it is no table, so --columns can only reorder and negate the {} "{}")",
                            printable(spec.location), is_inertial(raw.kind) ? "IMU's" : "poses'",
                            columns_of(raw.kind)));
  }
  columns.erase(columns.begin());
  return columns;
}

Coordinates remapped(const Coordinates& values, const Columns& columns) {
  Coordinates result = values;
  const bool is_imu = has(columns, Role::gx);  // Its forces are stored before its rates.
  for (int i = 0; i < static_cast<int>(columns.size()); ++i) {
    const int role = static_cast<int>(columns[i].role);
    result[is_imu ? (role - static_cast<int>(Role::gx) + 3) % 6 : role] =
        columns[i].factor * values[is_imu ? (i + 3) % 6 : i];
  }
  return result;
}

/// The kind that the user asks for, which can only be part of what the source gives.
std::optional<SensorKind> kind_asked(const InputSpec& spec, SensorKind given) {
  if (spec.kind.empty()) return std::nullopt;
  const std::size_t index = choose(spec.kind, input_kinds());
  const SensorKind kind =
      index <= static_cast<std::size_t>(SensorKind::gyro) ? static_cast<SensorKind>(index) : SensorKind::pose;
  if (kind == given || (given == SensorKind::pose && !is_inertial(kind)) ||
      (given == SensorKind::imu && kind == SensorKind::gyro))
    return kind;
  if (!spec.kind_named) return std::nullopt;
  throw Error(fmt::format("{}: it gives {}, so its kind cannot be {}", printable(spec.location), what_it_gives(given),
                          spec.kind));
}

class TidyPoses final : public ObservationSource {
 public:
  TidyPoses(RawInput raw, Columns remap, bool invert, std::optional<SensorKind> asked,
            std::shared_ptr<InputReport> report)
      : source_(std::move(raw.source)),
        kind_(asked.value_or(raw.kind)),
        is_part_(kind_ != raw.kind),
        remap_(std::move(remap)),
        invert_(invert),
        report_(std::move(report)) {
    if (raw.steps) steps_.emplace(Reading{Convention::steps});
    read_block();
    if (!asked && kind_ == SensorKind::pose && has_no_quaternions(pending_)) {
      kind_ = SensorKind::position;
      report_->warn(Code::kind_inferred,
                    message("its quaternions are all zero or NaN, so it is taken to measure positions alone", 0));
      is_part_ = true;
    }
  }

  [[nodiscard]] SensorKind kind() const { return kind_; }

  bool next(Observation& pose) override {
    while (taken_ == ready_.size()) {
      if (ended_ && !is_fresh_) return false;
      refill();
    }
    pose = ready_[taken_++];
    return true;
  }

 private:
  void read_block() {
    first_fresh_ = pending_.size();
    source_->read(kBlock, pending_);
    ended_ = pending_.size() - first_fresh_ < kBlock;
    is_fresh_ = true;
  }

  void refill() {
    if (!is_fresh_) read_block();
    is_fresh_ = false;
    report_->fraction_read = ended_ ? 1.0 : source_->fraction_read();
    drop_unusable(first_fresh_);

    ready_.clear();
    taken_ = 0;
    const std::size_t used = spacer_.release(pending_, sorter_.sort(pending_, ended_), ended_, ready_);
    pending_.erase(pending_.begin(), pending_.begin() + static_cast<std::ptrdiff_t>(used));
    sorter_.forget(used);
    released_ += ready_.size();
    if (ended_) conclude();
  }

  void drop_unusable(std::size_t first) {
    std::size_t kept = first;
    for (std::size_t i = first; i < pending_.size(); ++i) {
      ++seen_;
      if (!make_usable(pending_[i])) {
        in_gap_ = true;
        continue;
      }
      pending_[i].after_gap = std::exchange(in_gap_, false) || pending_[i].after_gap;
      if (kept != i) pending_[kept] = pending_[i];
      ++kept;
    }
    pending_.resize(kept);

    // A few bad poses are a glitch. This many mean that the columns are not what we took them for.
    if (2 * flawed_.count > seen_ - lost_.count && (ended_ || flawed_.count >= kBlock)) {
      throw Error(message(
          fmt::format("{}, and {} of the first {} poses are unusable; --columns pins the reading of a text file",
                      first_flaw_, flawed_.count, seen_),
          flawed_.first_place));
    }
  }

  bool make_usable(RawObservation& pose) {
    if (!remap_.empty()) pose.values = remapped(pose.values, remap_);
    if (is_part_ && kind_ == SensorKind::position) {
      if (invert_ && !is_lost(SensorKind::pose, pose.values)) pose.values.head<3>() = pose.pose().inverse().translation;
      pose.values.tail<4>().setZero();
    } else if (is_part_) {
      pose.values.head<3>().setZero();
    }
    if (is_lost(kind_, pose.values)) {
      lost_.add(pose.place);
      return false;
    }
    try {
      if (pose.flaw != nullptr) throw Error(pose.flaw);
      check_sample(kind_, pose);
    } catch (const Error& error) {
      if (flawed_.count == 0) first_flaw_ = error.what();
      flawed_.add(pose.place);
      return false;
    }
    if (invert_ && kind_ != SensorKind::position) pose.values = to_coordinates(pose.pose().inverse());
    if (steps_) (*steps_)(pose);
    return true;
  }

  void conclude() {
    if (released_ == 0)
      throw Error(
          message(fmt::format("found no usable pose among {}{}{}", seen_, first_flaw_.empty() ? "" : ": ", first_flaw_),
                  lost_.first_place));
    if (released_ == 1 && spacer_.repeated.count > 1) {
      throw Error(
          message(fmt::format("all {} poses have the same stamp, expected rising ones", spacer_.repeated.count + 1),
                  spacer_.repeated.first_place));
    }
    const bool poses = kind_ == SensorKind::pose;
    if (!report_->has_board())
      warn(Code::samples_left_out, lost_, poses ? "pose" : "sample",
           report_->from_scans            ? "not shown by the scans, as in a bare corridor, each taken as a gap"
           : report_->camera() != nullptr ? "not shown by the pictures, each taken as a gap"
           : poses ? "missing (NaN, an all-zero quaternion or a cut-off line), each taken as a gap"
                   : "missing (NaN, no fix or a cut-off line), each taken as a gap");
    warn(Code::samples_left_out, flawed_, poses ? "pose" : "sample",
         fmt::format("unusable ({}), each taken as a gap", first_flaw_));
    warn(Code::stamps_repaired, sorter_.sorted, "stamp", "out of order, and sorted");
    warn(Code::stamps_repaired, sorter_.strays, "stamp", "far from those around, and dropped");
    warn(Code::stamps_repaired, sorter_.jumps, "jump", "back in time, each taken as the start of a new log");
    warn(Code::stamps_repaired, spacer_.repeated, "stamp", "repeated, and dropped");
    warn(Code::stamps_repaired, spacer_.spread, "stamp",
         "spread evenly, being too coarse or in bursts: timing precision is lost");
    if (spacer_.whole_seconds && spacer_.repeated.count + spacer_.spread.count > 0) {
      report_->warn(Code::stamps_repaired, message("the stamps are cut to whole seconds: timing precision is lost", 0));
    }
  }

  void warn(Code code, const Incidents& incidents, const char* noun, const std::string& what) {
    if (incidents.count == 0) return;
    report_->warn(
        code, message(fmt::format("{} {}{} {} (first at {} {})", incidents.count, noun, incidents.count == 1 ? "" : "s",
                                  what, source_->place_name(), incidents.first_place),
                      0));
  }

  [[nodiscard]] std::string message(const std::string& text, std::size_t place) const {
    const bool is_line = std::string_view(source_->place_name()) == "line";
    const std::string where =
        is_line ? fmt::format(":{}", place) : fmt::format(", {} {}", source_->place_name(), place);
    return fmt::format("{}{}: {}", printable(report_->location), place > 0 ? where : "", text);
  }

  std::unique_ptr<SampleSource> source_;
  SensorKind kind_;
  bool is_part_;  ///< Of what the source gives.
  Columns remap_;
  bool invert_;
  std::optional<Converter> steps_;
  std::shared_ptr<InputReport> report_;

  std::vector<RawObservation> pending_;
  std::vector<Observation> ready_;
  std::size_t taken_ = 0;
  bool ended_ = false;
  bool is_fresh_ = false;  ///< The last block that was read has yet to be checked.
  std::size_t first_fresh_ = 0;

  StampSorter sorter_;
  StampSpacer spacer_;
  std::size_t seen_ = 0;
  std::size_t released_ = 0;
  bool in_gap_ = false;
  Incidents lost_;
  Incidents flawed_;
  std::string first_flaw_;
};

}  // namespace

Input tidy(RawInput raw, const InputSpec& spec, const std::shared_ptr<InputReport>& report) {
  if (spec.invert && raw.kind != SensorKind::pose && raw.kind != SensorKind::orientation)
    throw Error(
        fmt::format("{}: it gives {}, which cannot be inverted", printable(report->location), what_it_gives(raw.kind)));
  Columns remap = remap_of(raw, spec);
  raw.steps = raw.steps || has(remap, Remark::step);
  Input input{spec.name, nullptr};
  input.order_known = raw.order_known;
  input.reading_pinned = raw.pinned || spec.invert || !remap.empty();
  input.user_inverted = spec.invert;
  input.eye_to_hand = spec.eye_to_hand;
  input.checked = true;
  input.stamped = raw.stamped;
  // A compass's angles have been turned into other axes, and are no longer the file's.
  if (!has(raw.columns, Role::lat) && !raw.north_east_down && !raw.steps) input.angles = angle_form(raw.columns);
  input.has_only_yaw = has(raw.columns, Role::yaw) && !has(raw.columns, Role::roll);
  input.columns_for = [columns = raw.columns.empty() ? parse_columns(columns_of(raw.kind)) : raw.columns](
                          const Reading& reading) { return columns_under(columns, reading); };
  const std::optional<SensorKind> asked = kind_asked(spec, raw.kind);
  if (asked && (spec.kind == "stations" || spec.kind == "trajectory")) input.are_stations = spec.kind == "stations";
  input.kind_pinned = asked && !input.are_stations;
  auto source = std::make_unique<TidyPoses>(std::move(raw), std::move(remap), spec.invert != spec.eye_to_hand,
                                            input.kind_pinned ? asked : std::nullopt, report);
  report->eye_to_hand = spec.eye_to_hand;
  report->inverted = spec.invert != spec.eye_to_hand;
  report->kind = input.kind = source->kind();
  input.observations = std::move(source);
  return input;
}

}  // namespace fastcal::io
