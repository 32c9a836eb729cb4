#include "read/text_file.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "io/escape.hpp"
#include "read/stored_observations.hpp"
#include "read/text/table_source.hpp"

namespace fastcal::io {

TextFile::TextFile(const std::string& path, std::shared_ptr<InputReport> report, const std::string& series)
    : file_(path), records_(read_known_format(file_)), report_(std::move(report)) {
  if (!records_ && !series.empty()) throw file_.error("it is not a bag, so it has no topic " + excerpt(series));
  if (records_) {
    records_->select(file_, series);
    report_->world_frame = records_->world_frame;
    report_->child_frame = records_->child_frame;
    return;
  }
  preamble_ = read_preamble(file_);
  table_ = survey(file_, false, preamble_ ? preamble_->lines : 0);
  if (preamble_) return;
  header_ = find_header(table_);
  find_frames();
}

std::vector<std::string> TextFile::series_in(const std::string& path) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return {};
  LineReader file(path);
  return read_known_format(file).value_or(Records{}).series_names();
}

void TextFile::find_frames() {
  const auto frame = [&](Role role) -> const TableColumn* {
    const std::size_t index = find(header_.columns, role);
    const bool named = header_.fits && index < table_.columns.size();
    return named && table_.columns[index].kind == TableColumn::Kind::text ? &table_.columns[index] : nullptr;
  };
  if (const TableColumn* world = frame(Role::world_frame)) {
    // An IMU or a receiver names its own frame there.
    const bool own = is_inertial(sensor_kind(header_.columns)) || has(header_.columns, Role::lat);
    (own ? report_->child_frame : report_->world_frame) = world->first_text;
  }
  if (const TableColumn* child = frame(Role::child_frame)) {
    report_->child_frame = child->first_text;
    if (child->other_text.empty()) return;
    throw file_.error(fmt::format("found poses of both {} and {}, expected one child frame in a file",
                                  excerpt(child->first_text), excerpt(child->other_text)),
                      header_.title.line);
  }
}

Header TextFile::header_from_preamble(const Columns& pin) const {
  const auto header_of = [&](std::vector<std::string> names) {
    names.resize(table_.columns.size());
    return Header{{preamble_->lines, preamble_->format}, name_columns(names), true};
  };
  if (preamble_->bodies.size() == 1 || missing_names(pin).empty()) return header_of(preamble_->bodies.at(0).second);
  std::string message = fmt::format("found {} bodies; choose one with", preamble_->bodies.size());
  for (const auto& [name, names] : preamble_->bodies) {
    message +=
        fmt::format(R"( --columns "{}" for {}{})", to_string(counted_columns(table_, {header_of(names).columns}), true),
                    excerpt(name), &names == &preamble_->bodies.back().second ? "" : ",");
  }
  throw file_.error(message, preamble_->lines);
}

void TextFile::tell_of_unused(SensorKind kind, const std::string& unused) const {
  report_->warn(Code::columns_unused,
                file_.located(fmt::format("it was read as {}, without {}", what_it_gives(kind), unused)));
}

RawInput TextFile::read_table(const InputSpec& spec, const Columns& pin, RowTally* tally) {
  if (preamble_) header_ = header_from_preamble(pin);
  Layout layout = choose_pose_layout(file_, table_, header_, pin, !spec.times.empty());
  RawInput raw{nullptr,      sensor_kind(layout.columns),     layout.is_stamped(),   layout.order_known, layout.pinned,
               layout.steps, counted_columns(table_, layout), layout.north_east_down};
  report_->format = (preamble_ ? preamble_->format + ", " : "") + describe(file_, table_, layout);
  if (raw.stamped) report_->format += ", " + describe_stamps(table_, layout);
  for (const std::string& warning : layout.warnings) report_->warn(Code::columns_assumed, warning);
  if (!layout.unused.empty()) tell_of_unused(raw.kind, layout.unused + "; --columns names the columns to read");
  report_->from_speeds = holds_twist(layout.columns);
  if (report_->from_speeds && !raw.stamped) throw file_.error("a speed and a yaw rate need a column of stamps");
  // Refuse before any work is done. A pipe is counted as it is read.
  if (tally != nullptr && !raw.stamped && spec.times.empty() && file_.is_regular_file()) {
    RowReader first_pass(LineReader(file_.path()), table_, layout);
    tally->add(file_.path(), count_remaining(first_pass));
  }
  raw.source = table_source(RowReader(std::move(file_), table_, std::move(layout)), report_);
  return raw;
}

RawInput TextFile::read_records(const InputSpec& spec, RowTally* tally) {
  report_->format = fmt::format("{}, {} text", records_->format, file_.encoding());
  if (!records_->unused.empty()) tell_of_unused(records_->kind, records_->unused);
  if (tally != nullptr && !records_->stamped && spec.times.empty())
    tally->add(report_->location, records_->samples.size());
  return {std::make_unique<StoredObservations<std::vector<RawObservation>>>(std::move(records_->samples), "line"),
          records_->kind, records_->stamped};
}

RowReader open_times(const std::string& path, bool decimal_comma, const Columns& pin, InputReport& report) {
  LineReader file(path);
  Table table = survey(file, decimal_comma);
  Layout stamps = choose_stamp_layout(file, table, pin);
  report.format += fmt::format(", {} from {}", describe_stamps(table, stamps), printable(path));
  for (const std::string& warning : stamps.warnings) report.warn(Code::columns_assumed, warning);
  return {std::move(file), std::move(table), std::move(stamps)};
}

RawInput TextFile::read(const InputSpec& spec, const std::shared_ptr<RowTally>& tally) && {
  const std::string path = file_.path();
  const auto warn = [&](Code code, const char* text) { report_->warn(code, printable(path) + ": " + text); };
  const Columns pin = parse_columns(spec.columns);
  report_->is_regular_file = file_.is_regular_file();
  RawInput raw = records_ ? read_records(spec, tally.get()) : read_table(spec, pin, tally.get());
  if (raw.stamped) {
    if (!spec.times.empty()) warn(Code::setting_unused, "it has stamps of its own, so --times is not used");
    return raw;
  }

  std::optional<RowReader> times;
  raw.stamped = !spec.times.empty();
  if (raw.stamped) {
    times.emplace(open_times(spec.times, table_.decimal_mark == ',', pin, *report_));
  } else if (is_inertial(raw.kind)) {
    throw Error(printable(path) + ": an IMU's samples need stamps; give them with --times");
  } else {
    report_->format += ", no stamps";
    warn(Code::no_stamps, "it has no stamps, so its rows are taken to be 0.1 s apart; --times gives them");
  }
  raw.source = with_stamps(std::move(raw.source), path, std::move(times), raw.stamped ? nullptr : tally);
  return raw;
}

}  // namespace fastcal::io
