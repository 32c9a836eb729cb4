// What `ros2 topic echo` and `rostopic echo` print: nested "key: value" lines, with "---" after each message.
// The keys along the way to a value name it as a column's header would, so any message type with such fields is read.

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "io/escape.hpp"
#include "read/formats/formats.hpp"
#include "read/geodetic.hpp"
#include "read/twist.hpp"

namespace fastcal::io {
namespace {

/// By the last two keys, such as "position.x". The first value of each name is kept.
struct Message {
  std::map<std::string, std::string, std::less<>> values;
  std::size_t line = 0;
  std::size_t stamps = 0;

  [[nodiscard]] std::string_view text(std::string_view name) const {
    const auto found = values.find(name);
    return found == values.end() ? std::string_view() : std::string_view(found->second);
  }
  [[nodiscard]] bool has(std::string_view name) const { return values.find(name) != values.end(); }
};

std::string_view unquoted(std::string_view text) {
  const bool quoted = text.size() > 1 && (text.front() == '"' || text.front() == '\'') && text.back() == text.front();
  return quoted ? text.substr(1, text.size() - 2) : text;
}

/// An editor may have put a tab in place of two, four or eight spaces. Counted as eight, it keeps the levels in order.
std::size_t width_of(std::string_view indentation) {
  constexpr std::size_t kMoreForATab = 7;
  return indentation.size() +
         kMoreForATab * static_cast<std::size_t>(std::count(indentation.begin(), indentation.end(), '\t'));
}

class EchoReader {
 public:
  explicit EchoReader(LineReader& file) : file_(file) { records_.stamped = true; }

  Records read() && {
    std::vector<std::pair<std::size_t, std::string>> keys;  // The open ones, with their indentation.
    for (std::string_view line; file_.next_line(line);) {
      if (starts_with(trimmed(line), "---")) finish_message(false);
      const std::size_t indent = std::min(line.find_first_not_of(" \t-"), line.size());
      const std::size_t colon = line.find(':');
      if (is_comment(line) || indent == line.size()) continue;
      if (colon == std::string_view::npos) {  // An item of a list.
        if (!keys.empty())
          message_.values.emplace("." + keys.back().second, trimmed(line.substr(line.find_first_not_of(" \t") + 1)));
        continue;
      }
      const std::size_t depth = width_of(line.substr(0, indent));
      while (!keys.empty() && keys.back().first >= depth) keys.pop_back();
      const std::string key(trimmed(line.substr(indent, colon - std::min(indent, colon))));
      const std::string_view value = unquoted(trimmed(line.substr(0, line.find(" #", colon)).substr(colon + 1)));
      if (message_.line == 0) message_.line = file_.lines_read();
      if (key == "stamp" && ++message_.stamps > 1)
        throw file_.error("found several stamps in one message, expected one pose between lines of ---",
                          file_.lines_read());
      if (value.empty()) {
        keys.emplace_back(depth, key);
      } else {
        message_.values.emplace(
            (keys.empty() || keys.back().second == "transforms" ? "" : keys.back().second) + "." + key, value);
      }
    }
    finish_message(true);
    return std::move(records_);
  }

 private:
  /// NaN when it is missing.
  double number(const std::string& name) {
    complete_ = complete_ && message_.has(name);
    const Cells words = words_in(message_.text(name));
    return words.empty() ? NAN
                         : numbers_in(file_, words, 0, words.size() == 1 || name.front() == '.' ? 1 : words.size())[0];
  }
  Eigen::Vector3d vector(const std::string& name) {
    return {number(name + ".x"), number(name + ".y"), number(name + ".z")};
  }

  [[nodiscard]] bool is_twist() const { return message_.has("linear.x") && !message_.has("position.x"); }

  /// Not by Eigen's comma initialiser, whose destructor asserts when an operand throws.
  SensorKind take_values(RawObservation& sample) {
    if (message_.has("angular_velocity.x")) {
      sample.values.head<3>() = vector("linear_acceleration");
      sample.values.segment<3>(3) = vector("angular_velocity");
      return SensorKind::imu;
    }
    if (message_.has(".latitude")) {
      const double variance = message_.has(".position_covariance") ? number(".position_covariance") : 0.0;
      sample.values.head<3>() =
          T_earth_local(number(".latitude"), number(".longitude"), number(".altitude")).translation;
      sample.values[3] = variance > 0.0 ? std::sqrt(variance) : 0.0;
      if (number("status.status") < 0.0) sample.values.setConstant(NAN);
      return SensorKind::position;
    }
    if (message_.has("point.x")) {
      sample.values.head<3>() = vector("point");
      return SensorKind::position;
    }
    if (is_twist()) {
      sample.values.head<3>() = vector("linear");
      sample.values.segment<3>(3) = vector("angular");
      return SensorKind::pose;
    }
    const bool transform = message_.has("translation.x");
    const std::string rotation = transform ? "rotation" : "orientation";
    sample.values.head<3>() = vector(transform ? "translation" : "position");
    sample.values.segment<3>(3) = vector(rotation);
    sample.values[6] = number(rotation + ".w");
    return SensorKind::pose;
  }

  /// A last message that is not closed may have been cut off.
  void finish_message(bool open) {
    if (message_.stamps > 0) {
      complete_ = true;
      RawObservation& sample = records_.add(file_, message_.line);
      const bool ros1 = message_.has("stamp.secs");
      const double seconds = number(ros1 ? "stamp.secs" : "stamp.sec");
      const double nanoseconds = number(ros1 ? "stamp.nsecs" : "stamp.nanosec");
      const SensorKind kind = take_values(sample);
      if (!complete_ && !open) throw file_.error("the message lacks part of its stamp or its pose", message_.line);
      if (!(std::abs(seconds) < 4.6e9 && nanoseconds >= 0.0 && nanoseconds < 1e9) || (open && file_.in_open_line())) {
        sample.values.setConstant(NAN);
      } else {
        sample.stamp_ns = static_cast<Stamp>(seconds) * kSecond + static_cast<Stamp>(nanoseconds);
      }
      if (is_twist()) twist_(sample);
      if (complete_) take_frames(kind);
    }
    message_ = {};
  }

  void take_frames(SensorKind kind) {
    const bool own_frame = is_inertial(kind) || message_.has(".latitude") || is_twist();
    const std::string_view child = message_.text(own_frame ? "header.frame_id" : ".child_frame_id");
    if (records_.samples.size() > 1 && (child != records_.child_frame || kind != records_.kind))
      throw file_.error(fmt::format("found messages of both {} and {}, expected one sensor's in a file",
                                    excerpt(records_.child_frame), excerpt(child)),
                        message_.line);
    records_.kind = kind;
    records_.child_frame = child;
    if (!own_frame) records_.world_frame = message_.text("header.frame_id");
  }

  LineReader& file_;
  Records records_{"topic echo"};
  Message message_;
  TwistIntegrator twist_;
  bool complete_ = true;
};

}  // namespace

std::optional<Records> read_topic_echo(LineReader& file) {
  const Cells lines = first_lines(file, 32);
  const auto has_line = [&](std::string_view key) { return std::find(lines.begin(), lines.end(), key) != lines.end(); };
  if (!has_line("stamp:") || (!has_line("header:") && !has_line("- header:"))) return std::nullopt;
  return EchoReader(file).read();
}

}  // namespace fastcal::io
