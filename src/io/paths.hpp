#pragma once

// From a path as it was written to the file that it means.

#include <filesystem>
#include <string>
#include <system_error>

namespace fastcal::io {

/// Absolute, with its links followed. The file need not exist. After an error it is `path` as it was.
std::filesystem::path real_path(const std::filesystem::path& path, std::error_code& error);

/// For callers that go on to open the file, which gives the better message.
std::filesystem::path real_path(const std::filesystem::path& path);

/// Under whatever name or link. Neither need exist.
bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b);

/// A path that is written in `file`: `~/` is the home folder, and a relative one starts at the file's folder.
std::string path_written_in(const std::string& file, const std::string& path);

}  // namespace fastcal::io
