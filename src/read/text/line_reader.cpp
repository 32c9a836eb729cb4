#include "read/text/line_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <filesystem>

#include "io/escape.hpp"
#include "read/text/cells.hpp"

namespace fastcal::io {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kBufferBytes = 4 * kMaxLineBytes;  // Stays in cache, and holds a few thousand rows to judge by.
constexpr std::size_t kProbeBytes = 1024;                // What the encoding is judged by.

struct Encoding {
  std::string_view mark;
  std::size_t unit_bytes;
  bool big_endian;
};
constexpr std::array<Encoding, 5> kEncodings = {{{"\xEF\xBB\xBF"sv, 1, false},
                                                 {"\xFF\xFE\0\0"sv, 4, false},
                                                 {"\0\0\xFE\xFF"sv, 4, true},
                                                 {"\xFF\xFE"sv, 2, false},
                                                 {"\xFE\xFF"sv, 2, true}}};

constexpr std::array<std::pair<std::string_view, const char*>, 6> kBinaryForms = {
    {{"\x1F\x8B", "gzip data; read it through <(zcat FILE)"},
     {"PK\x03\x04", "a zip archive or a spreadsheet; save it as CSV"},
     {"\x93NUMPY", "a NumPy array; save it with numpy.savetxt"},
     {"#ROSBAG", "a bag, which must be a regular file"},
     {"\x89MCAP", "a bag, which must be a regular file"},
     {"SQLite format", "a bag, which must be a regular file"}}};

char32_t code_at(std::string_view bytes, std::size_t position, std::size_t unit_bytes, bool big_endian) {
  char32_t code = 0;
  for (std::size_t i = 0; i < unit_bytes; ++i) {
    code = code << 8U | static_cast<unsigned char>(bytes[position + (big_endian ? i : unit_bytes - 1 - i)]);
  }
  return code;
}

/// Without a mark, wide text shows itself by being mostly ASCII in wide units.
bool looks_like(const Encoding& encoding, std::string_view bytes) {
  const std::size_t units = bytes.size() / encoding.unit_bytes;
  std::size_t ascii = 0;
  for (std::size_t i = 0; i < units; ++i) {
    const char32_t code = code_at(bytes, i * encoding.unit_bytes, encoding.unit_bytes, encoding.big_endian);
    ascii += code >= '\t' && code <= '~' ? 1 : 0;
  }
  return 4 * ascii > 3 * units;
}

/// A crash can leave zeros at the end of a text file, and DOS left a Ctrl-Z.
std::string_view without_filler(std::string_view text) { return text.substr(0, text.find_last_not_of("\0\x1A"sv) + 1); }

}  // namespace

std::string_view take_line(std::string_view& text) {
  const auto length = static_cast<std::size_t>(std::find_if(text.begin(), text.end(), is_line_end) - text.begin());
  const std::string_view line = text.substr(0, length);
  text.remove_prefix(std::min(text.size(), length + (text.substr(length, 2) == "\r\n" ? 2 : 1)));
  return line;
}

LineReader::LineReader(const std::string& path) : path_(path), file_(std::fopen(path.c_str(), "rb")) {
  if (!file_) throw error(fmt::format("cannot be opened: {}", std::strerror(errno)));
  std::setvbuf(file_.get(), nullptr, _IONBF, 0);
  std::error_code not_regular;
  const auto size = std::filesystem::file_size(path, not_regular);
  file_bytes_ = not_regular ? 0 : size;
  buffer_.resize(kBufferBytes + 1);  // One more, to end an open last line.
  detect_encoding();
  refill();
}

std::size_t LineReader::read_bytes(char* into, std::size_t count) {
  const std::size_t received = std::fread(into, 1, count, file_.get());
  if (std::ferror(file_.get()) != 0) throw error(fmt::format("cannot be read: {}", std::strerror(errno)));
  bytes_read_ += received;
  return received;
}

void LineReader::detect_encoding() {
  end_ = read_bytes(buffer_.data(), kProbeBytes);
  const std::string_view bytes = view(0, end_);
  for (const auto& [magic, what] : kBinaryForms) {
    if (bytes.substr(0, magic.size()) == magic) throw error(fmt::format("expected text, found {}", what));
  }
  const auto* found = std::find_if(kEncodings.begin(), kEncodings.end(), [&](const Encoding& each) {
    return bytes.substr(0, each.mark.size()) == each.mark;
  });
  if (found != kEncodings.end()) {
    begin_ = found->mark.size();
  } else {
    found = std::find_if(kEncodings.begin(), kEncodings.end(),
                         [&](const Encoding& each) { return looks_like(each, bytes); });
  }
  if (found != kEncodings.end() && found->unit_bytes > 1) {
    unit_bytes_ = found->unit_bytes;
    big_endian_ = found->big_endian;
    undecoded_ = bytes.substr(begin_);
    begin_ = end_ = 0;
  } else if (without_filler(bytes).find('\0') != std::string_view::npos) {
    if (bytes.substr(0, 6) == "# .PCD")
      throw error("found a binary PCD; make it ASCII with pcl_convert_pcd_ascii_binary", 1);
    throw error("expected text or a bag, found binary data", 1);
  }
}

void LineReader::decode_wide() {
  // A unit of two bytes can grow to three, so half the room always suffices.
  while (!ended_ && kBufferBytes - end_ > 4 * kProbeBytes) {
    const std::size_t held = undecoded_.size();
    const std::size_t wanted = (kBufferBytes - end_) / 2 - held;
    undecoded_.resize(held + wanted);
    undecoded_.resize(held + read_bytes(undecoded_.data() + held, wanted));
    ended_ = undecoded_.size() < held + wanted;
    std::size_t position = 0;
    for (; position + unit_bytes_ <= undecoded_.size(); position += unit_bytes_) {
      char32_t code = code_at(undecoded_, position, unit_bytes_, big_endian_);
      if (code > 0xFFFF || (code >= 0xD800 && code <= 0xDFFF)) code = '?';  // Only a title could hold these.
      const unsigned later_bytes = code < 0x80 ? 0 : code < 0x800 ? 1 : 2;
      constexpr std::array<unsigned, 3> kLead = {0, 0xC0, 0xE0};
      buffer_[end_++] = static_cast<char>(kLead[later_bytes] | code >> (6 * later_bytes));
      for (unsigned i = later_bytes; i-- > 0;) buffer_[end_++] = static_cast<char>(0x80U | (code >> (6 * i) & 0x3FU));
    }
    undecoded_.erase(0, position);
  }
}

void LineReader::refill(bool skipping) {
  if (ended_) {
    in_open_line_ = in_open_line_ || whole_end_ != end_;
    whole_end_ = end_;
    return;
  }
  std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  end_ -= begin_;
  begin_ = 0;
  if (unit_bytes_ == 1) {
    end_ += read_bytes(buffer_.data() + end_, kBufferBytes - end_);
    ended_ = end_ < kBufferBytes;
  } else {
    decode_wide();
  }
  if (ended_) end_ = without_filler(view(0, end_)).size();
  const bool may_be_half_of_crlf = !ended_ && buffer_[end_ - 1] == '\r';
  whole_end_ = view(0, end_ - (may_be_half_of_crlf ? 1 : 0)).find_last_of("\r\n") + 1;
  if (ended_ && whole_end_ != end_) buffer_[end_++] = '\n';
  if (whole_end_ > 0) return;
  if (!ended_ && !skipping) throw too_long();
  if (!ended_) begin_ = end_ - 1;  // It may be half of a CRLF.
  refill(skipping);
}

void LineReader::finish_line(const char* line_end) {
  auto position = static_cast<std::size_t>(line_end - buffer_.data());
  if (position - begin_ > kMaxLineBytes) throw too_long();
  if (*line_end == '\r' && position + 1 < whole_end_ && line_end[1] == '\n') ++position;
  begin_ = position + 1;
  ++lines_read_;
}

bool LineReader::next_line(std::string_view& line) {
  std::string_view text = peek();
  if (text.empty()) return false;
  line = take_line(text);
  finish_line(line.data() + line.size());
  return true;
}

void LineReader::skip_line() {
  if (begin_ >= whole_end_) refill(true);
  std::string_view text = view(begin_, whole_end_);
  if (text.empty()) return;
  begin_ += take_line(text).size();
  finish_line(buffer_.data() + begin_);
}

double LineReader::fraction_read() const {
  if (!is_regular_file()) return ended_ && begin_ == end_ ? 1.0 : 0.0;
  const double taken = static_cast<double>(bytes_read_) - static_cast<double>((end_ - begin_) * unit_bytes_);
  return std::clamp(taken / static_cast<double>(file_bytes_), 0.0, 1.0);
}

std::string LineReader::located(std::string_view message, std::size_t line) const {
  return fmt::format("{}{}: {}", printable(path_), line > 0 ? fmt::format(":{}", line) : "", message);
}

Error LineReader::too_long() const {
  return error(fmt::format("the line is longer than the limit of {} bytes", kMaxLineBytes), lines_read_ + 1);
}

}  // namespace fastcal::io
