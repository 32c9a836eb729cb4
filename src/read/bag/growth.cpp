#include "read/bag/growth.hpp"

#include <filesystem>
#include <fstream>

namespace fastcal::io::bag {
namespace {

/// MCAP ends as it starts. A ROS 1 bag's header gets the place of its index.
bool has_last_record(const std::string& path, std::uintmax_t bytes) {
  constexpr std::string_view kMagic = "\x89MCAP0\r\n";
  constexpr std::string_view kIndexField = "index_pos=";
  std::ifstream file(path, std::ios::binary);
  std::string start(256, '\0');
  std::string end(kMagic.size(), '\0');
  if (bytes < start.size() || !file.read(start.data(), static_cast<std::streamsize>(start.size()))) return false;
  file.seekg(static_cast<std::streamoff>(bytes - end.size()))
      .read(end.data(), static_cast<std::streamsize>(end.size()));
  const std::size_t field = start.rfind("#ROSBAG", 0) == 0 ? start.find(kIndexField) : std::string::npos;
  if (field == std::string::npos || field + kIndexField.size() + 8 > start.size()) return end == kMagic;
  std::uintmax_t index = 0;
  for (std::size_t i = 8; i-- > 0;)
    index = index << 8U | static_cast<unsigned char>(start[field + kIndexField.size() + i]);
  return index > 0 && index < bytes;
}

}  // namespace

Growth growth_of(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code error;
  Growth growth{path};
  const std::string twin =
      fs::path(path).extension() == ".active" ? fs::path(path).replace_extension().string() : path + ".active";
  if (!fs::exists(path, error) && fs::exists(twin, error)) growth.path = twin;
  const auto add = [&](const fs::path& file) {
    const std::uintmax_t bytes = fs::file_size(file, error);
    growth.bytes += error ? 0 : bytes;
    return error ? 0 : bytes;
  };
  if (fs::is_directory(growth.path, error)) {
    for (fs::directory_iterator file(growth.path, error), end; file != end; file.increment(error))
      growth.is_closed |= add(file->path()) > 0 && file->path().filename() == "metadata.yaml";
  } else {
    growth.is_closed = has_last_record(growth.path, add(growth.path));
    add(growth.path + "-wal");
  }
  return growth;
}

}  // namespace fastcal::io::bag
