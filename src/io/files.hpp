#pragma once

// Writing files so that no failure goes unnoticed. Everything here throws Error with the path and the system's reason.

#include <cstddef>
#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace fastcal::io {

/// A buffered file, written from its start.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  void write(std::string_view text);
  /// Call it last: only then is a full disk certain to be reported.
  void close();

 private:
  std::string path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

/// Writes to standard output and flushes it.
void print(std::string_view text);

/// The bytes of a regular file of at most `max_bytes`; empty when there is no such file.
std::optional<std::string> read_whole_file(const std::string& path, std::size_t max_bytes);

/// Throws unless `replace_file` has a folder to write in.
void check_replaceable(const std::string& path);

/// After a kill or a power cut at any moment, the file is wholly the old one or wholly the new one.
void replace_file(const std::string& path, std::string_view bytes);

}  // namespace fastcal::io
