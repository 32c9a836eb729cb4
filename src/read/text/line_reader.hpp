#pragma once

#include <cstddef>
#include <cstdio>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "fastcal/error.hpp"

namespace fastcal::io {

inline bool is_line_end(char c) { return c == '\n' || c == '\r'; }

/// Removes the first line from `text`, and returns it without its LF, CR or CRLF.
std::string_view take_line(std::string_view& text);

/// A text file or pipe, read once through a fixed buffer. UTF-16 and UTF-32 come out as UTF-8, other bytes as they are.
class LineReader {
 public:
  /// Throws Error when the file cannot be read, or is not text.
  explicit LineReader(const std::string& path);

  /// The first lines, as many as fit the buffer. Valid until a line is read.
  [[nodiscard]] std::string_view prefix() const { return view(begin_, ended_ ? end_ : whole_end_); }

  /// One or more unread lines, the last with its line end. Empty at the end of the file.
  std::string_view peek() {
    if (begin_ >= whole_end_) refill();
    return view(begin_, whole_end_);
  }

  /// Moves past the first unread line, whose line end starts at `line_end`.
  void finish_line(const char* line_end);

  /// The next line without its end, valid until the next call. False at the end of the file.
  bool next_line(std::string_view& line);

  /// Moves past the next line, however long it is.
  void skip_line();

  /// True once the unread text is a last line that the file did not end.
  [[nodiscard]] bool in_open_line() const { return in_open_line_; }
  /// True when the prefix ends with such a line.
  [[nodiscard]] bool ends_open() const { return ended_ && end_ != whole_end_; }

  [[nodiscard]] std::size_t lines_read() const { return lines_read_; }
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const char* encoding() const {
    return unit_bytes_ == 1 ? "UTF-8" : unit_bytes_ == 2 ? "UTF-16" : "UTF-32";
  }
  /// False for a pipe, which can be read only once.
  [[nodiscard]] bool is_regular_file() const { return file_bytes_ > 0; }
  [[nodiscard]] double fraction_read() const;

  /// "PATH:LINE: message", or "PATH: message" for line 0.
  [[nodiscard]] std::string located(std::string_view message, std::size_t line = 0) const;
  [[nodiscard]] Error error(std::string_view message, std::size_t line = 0) const {
    return Error{located(message, line)};
  }

 private:
  [[nodiscard]] std::string_view view(std::size_t from, std::size_t to) const {
    return {buffer_.data() + from, to - from};
  }
  [[nodiscard]] Error too_long() const;
  std::size_t read_bytes(char* into, std::size_t count);
  void detect_encoding();
  void decode_wide();
  void refill(bool skipping = false);

  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  std::string path_;
  std::unique_ptr<std::FILE, Closer> file_;
  std::size_t file_bytes_ = 0;
  std::size_t bytes_read_ = 0;
  std::size_t lines_read_ = 0;

  std::size_t unit_bytes_ = 1;
  bool big_endian_ = false;
  std::string undecoded_;

  std::vector<char> buffer_;
  std::size_t begin_ = 0;      ///< The first unread byte.
  std::size_t whole_end_ = 0;  ///< Past the last whole line.
  std::size_t end_ = 0;
  bool ended_ = false;  ///< Nothing is left outside the buffer.
  bool in_open_line_ = false;
};

}  // namespace fastcal::io
