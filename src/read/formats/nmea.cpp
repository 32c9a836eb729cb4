// A receiver's NMEA 0183 sentences, whatever a logger wrote around them. GGA gives the fixes, GST their errors, and RMC
// or ZDA the date. RMC gives fixes too, without a height, which serve where GGA is rare.

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <numeric>

#include "read/formats/formats.hpp"
#include "read/geodetic.hpp"
#include "read/text/names.hpp"

namespace fastcal::io {
namespace {

/// "$", two letters of the talker, three of the type, the fields, and perhaps "*" and a checksum.
class Sentence {
 public:
  explicit Sentence(std::string_view line) {
    const std::size_t start = is_comment(line) ? std::string_view::npos : line.rfind('$');
    if (start == std::string_view::npos || line.size() < start + 7 || line[start + 6] != ',') return;
    const std::size_t star = std::min(line.find('*', start), line.size());
    const std::string_view body = line.substr(start + 1, star - start - 1);
    if (body.size() < 6 || body[0] == 'P') return;  // A maker's own, such as Garmin's PGRMC.
    type_ = body.substr(2, 3);
    split(body, ',', fields_);
    const std::string_view digits = line.substr(std::min(star + 1, line.size()), 2);
    int stated = -1;
    std::from_chars(digits.data(), digits.data() + digits.size(), stated, 16);
    is_damaged_ = star < line.size() && stated != std::accumulate(body.begin(), body.end(), 0, std::bit_xor<>());
  }

  [[nodiscard]] std::string_view type() const { return type_; }
  [[nodiscard]] bool is_fix() const { return type_ == "GGA" || type_ == "RMC"; }
  /// Its checksum is wrong, or it ends early. A GGA's height would otherwise pass with digits missing.
  [[nodiscard]] bool is_damaged() const { return is_damaged_ || fields_.size() <= (type_ == "GGA" ? 12U : 4U); }
  [[nodiscard]] std::string_view text(std::size_t field) const { return field < fields_.size() ? fields_[field] : ""; }
  [[nodiscard]] double number(std::size_t field) const { return parse_number(text(field)).value_or(NAN); }

  /// From dddmm.mmm and the hemisphere after it.
  [[nodiscard]] double degrees(std::size_t field) const {
    const std::string_view side = text(field + 1);
    const double sign = side == "N" || side == "E" ? 1.0 : side == "S" || side == "W" ? -1.0 : NAN;
    return sign * (std::floor(number(field) / 100.0) + std::fmod(number(field), 100.0) / 60.0);
  }

  /// From hhmmss.ss, in UTC.
  [[nodiscard]] std::optional<Stamp> time_of_day() const {
    const std::string_view time = text(1);
    if (time.size() < 6) return std::nullopt;
    return parse_time_of_day(fmt::format("{}:{}:{}", time.substr(0, 2), time.substr(2, 2), time.substr(4)));
  }

  /// From a valid RMC's ddmmyy, or ZDA's day, month and year.
  [[nodiscard]] std::optional<Stamp> midnight() const {
    const std::string_view date = text(9);
    std::string iso;
    if (type_ == "ZDA") iso = fmt::format("{}-{}-{}", text(4), text(3), text(2));
    if (type_ == "RMC" && text(2) == "A" && date.size() == 6)
      iso = fmt::format("20{}-{}-{}", date.substr(4), date.substr(2, 2), date.substr(0, 2));
    const std::optional<Stamp> stamp_ns = parse_stamp(iso + "T00:00:00", TimeUnit::s);
    return stamp_ns && std::abs(*stamp_ns) <= kMaxStamp ? stamp_ns : std::nullopt;
  }

 private:
  std::string_view type_;
  Cells fields_;
  bool is_damaged_ = false;
};

/// The usual error of a GGA's kind of fix, in metres: none worth stating for RTK with fixed integers. NaN for what was
/// not measured, such as no fix or dead reckoning.
double usual_sigma(double quality) {
  if (quality == 4.0) return 0.0;
  return quality == 5.0 ? 0.3 : quality == 2.0 ? 0.7 : quality == 1.0 || quality == 3.0 ? 2.0 : NAN;
}

Coordinates fix_of(const Sentence& sentence) {
  const bool is_gga = sentence.type() == "GGA";
  const std::size_t latitude = is_gga ? 2 : 3;
  const double geoid = std::isnan(sentence.number(11)) ? 0.0 : sentence.number(11);
  const Vector3 place = T_earth_local(sentence.degrees(latitude), sentence.degrees(latitude + 2),
                                      is_gga ? sentence.number(9) + geoid : NAN)
                            .translation;
  const double sigma = is_gga ? usual_sigma(sentence.number(6)) : sentence.text(2) == "A" ? 0.0 : NAN;
  return Observation::of_position(0, place, sigma).values;
}

class NmeaReader {
 public:
  explicit NmeaReader(LineReader& file) : file_(file) {}

  Records read() && {
    for (std::string_view line; file_.next_line(line);) take(Sentence(line));
    const bool is_sparse = 2 * gga_.samples.size() < rmc_.samples.size();
    Records& records = is_sparse ? rmc_ : gga_;
    records.stamped = true;
    records.kind = SensorKind::position;
    if (has_heading_) records.unused = "its sentences of the heading";
    if (is_sparse && !gga_.samples.empty())
      records.unused += std::string(has_heading_ ? " and " : "") + "the heights of its few GGA sentences";
    return std::move(records);
  }

 private:
  void take(const Sentence& sentence) {
    has_heading_ = has_heading_ || sentence.type() == "HDT" || sentence.type() == "THS";
    if (!sentence.is_fix() && sentence.type() != "GST" && sentence.type() != "ZDA") return;
    const std::optional<Stamp> time_ns = sentence.time_of_day();
    if (sentence.is_damaged() || !time_ns) return add_gap(sentence);
    const Stamp stamp_ns = stamp_of(*time_ns, sentence.midnight());
    if (sentence.type() == "GST") stated_ = {*time_ns, std::hypot(sentence.number(6), sentence.number(7)) / M_SQRT2};
    if (sentence.is_fix()) {
      RawObservation& sample = add(sentence);
      sample.stamp_ns = stamp_ns;
      sample.values = fix_of(sentence);
    }
    // GST may come before its fix or after it.
    if (gga_.samples.empty() || *time_ns != stated_.first || gga_.samples.back().stamp_ns != stamp_ns) return;
    double& sigma = gga_.samples.back().values[3];
    if (std::isfinite(sigma + stated_.second)) sigma = stated_.second;
  }

  RawObservation& add(const Sentence& fix) {
    return (fix.type() == "GGA" ? gga_ : rmc_).add(file_, file_.lines_read());
  }

  void add_gap(const Sentence& sentence) {
    if (!sentence.is_fix()) return;
    RawObservation& sample = add(sentence);
    if (sentence.is_damaged()) {
      sample.flaw = "the sentence is cut short, or its checksum is wrong";
    } else {
      sample.values.setConstant(NAN);  // A receiver that has just started knows no time.
    }
  }

  /// The fixes before the first date get it too.
  Stamp stamp_of(Stamp time_of_day_ns, std::optional<Stamp> midnight_ns) {
    const Stamp undated_ns = days_(time_of_day_ns);
    if (!midnight_ns) return undated_ns;
    const Stamp correction_ns = shift(*midnight_ns, -std::exchange(days_.midnight_ns, *midnight_ns));
    if (!std::exchange(is_dated_, true)) {
      for (Records* records : {&gga_, &rmc_}) {
        for (RawObservation& sample : records->samples) sample.stamp_ns = shift(sample.stamp_ns, correction_ns);
      }
    }
    return shift(*midnight_ns, time_of_day_ns);
  }

  LineReader& file_;
  Records gga_{"NMEA 0183 (GGA)"};
  Records rmc_{"NMEA 0183 (RMC)"};
  DayCounter days_;
  std::pair<Stamp, double> stated_{-1, 0.0};  ///< The time of day and the sigma of the last GST.
  bool is_dated_ = false;
  bool has_heading_ = false;
};

}  // namespace

std::optional<Records> read_nmea(LineReader& file) {
  const Cells lines = first_lines(file, 64);  // The satellites of four constellations take some thirty.
  // A table may keep the sentence beside its own numbers.
  const auto is_fix = [](std::string_view line) {
    constexpr std::size_t kMostOfLogger = 5;  // rostopic writes two stamps, a number and a frame.
    return Sentence(line).is_fix() && words_in(line.substr(0, line.find('$'))).size() <= kMostOfLogger;
  };
  if (std::none_of(lines.begin(), lines.end(), is_fix) ||
      missing_names(name_columns(header_words(lines[0], ','))).empty())
    return std::nullopt;
  return NmeaReader(file).read();
}

}  // namespace fastcal::io
