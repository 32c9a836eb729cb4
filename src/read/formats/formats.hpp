#pragma once

// Text formats that say what they are. Each has a file in this folder, and a row in formats.cpp.

#include <optional>

#include "read/sample_source.hpp"
#include "read/text/cells.hpp"
#include "read/text/line_reader.hpp"

namespace fastcal::io {

/// All of a file that is no table.
struct Records {
  std::string format;
  std::vector<RawObservation> samples{};
  bool stamped = false;
  SensorKind kind = SensorKind::pose;
  std::string world_frame{};
  std::string child_frame{};
  std::vector<std::string> series{};  ///< Of each sample, in a file that may hold several sensors' poses.
  std::string unused{};               ///< What else it measures, which is not read.

  /// A new sample, from this line. Throws Error when there are too many to hold.
  RawObservation& add(const LineReader& file, std::size_t line, const std::string& of_series = {});
  /// In the order of their first samples.
  [[nodiscard]] std::vector<std::string> series_names() const;
  /// Keeps only that series. Throws Error when it is not there, or when it is empty and there are several.
  void select(const LineReader& file, const std::string& name);
};

/// The lines above a table that name its columns in a way of their own.
struct Preamble {
  std::string format;
  std::size_t lines = 0;
  /// For each tracked body: its name, and a name for each column, as for --columns.
  std::vector<std::pair<std::string, std::vector<std::string>>> bodies{};
};

// Each is empty, having read nothing, for a file of another format. They throw Error for one that breaks its own.
std::optional<Records> read_known_format(LineReader& file);
std::optional<Preamble> read_preamble(const LineReader& file);

// The formats.
std::optional<Records> read_colmap(LineReader& file);
std::optional<Records> read_g2o(LineReader& file);
std::optional<Records> read_matrix_blocks(LineReader& file);
std::optional<Records> read_nmea(LineReader& file);
std::optional<Records> read_opencv_yaml(LineReader& file);
std::optional<Records> read_pose_lists(LineReader& file);
std::optional<Records> read_topic_echo(LineReader& file);
std::optional<Records> read_urscript(LineReader& file);
std::optional<Preamble> read_motive(const LineReader& file);
std::optional<Preamble> read_pcd(const LineReader& file);
std::optional<Preamble> read_vicon(const LineReader& file);

// For them to share.

/// The first lines of the file, trimmed.
Cells first_lines(const LineReader& file, std::size_t most);
/// The words of a line, between blanks, commas, semicolons and square brackets.
Cells words_in(std::string_view line);
/// These words as numbers. Throws an Error about the line that was read last for one that is none.
std::vector<double> numbers_in(const LineReader& file, const Cells& words, std::size_t first, std::size_t count);
/// From the rows of a 3×4 or 4×4 matrix.
void set_from_rows(const std::vector<double>& numbers, RawObservation& sample);

}  // namespace fastcal::io
