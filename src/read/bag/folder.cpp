#include "read/bag/folder.hpp"

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "read/bag/bytes.hpp"

namespace fastcal::io::bag {
namespace {

namespace fs = std::filesystem;

constexpr const char* kMetadata = "metadata.yaml";

/// The file's name without `.zstd`. Playing a compressed bag leaves both forms side by side.
std::string plain_name(const fs::path& file) {
  return (file.extension() == ".zstd" ? file.stem() : file.filename()).string();
}

bool is_ros1_name(const fs::path& name) {
  return (name.extension() == ".active" ? name.stem() : name).extension() == ".bag";
}

/// Sorts as people count: each run of digits is padded to one width.
std::string natural_key(const std::string& name) {
  constexpr std::size_t kWidth = 20;
  std::string key;
  for (std::size_t i = 0; i < name.size();) {
    const std::size_t digits = std::min(name.find_first_not_of("0123456789", i), name.size()) - i;
    if (digits > 0 && digits < kWidth) key.append(kWidth - digits, '0');
    const std::size_t length = std::max<std::size_t>(digits, 1);
    key.append(name, i, length);
    i += length;
  }
  return key;
}

/// By plain name. Of two forms, the plain one: a recorder removes it only when the compressed one is complete.
std::map<std::string, fs::path> files_present(const std::string& folder) {
  std::map<std::string, fs::path> files;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
    const std::string name = plain_name(entry->path());
    const fs::path extension = fs::path(name).extension();
    std::error_code ignored;
    if ((extension != ".mcap" && extension != ".db3" && !is_ros1_name(name)) || name.front() == '.' ||
        !entry->is_regular_file(ignored)) {
      continue;
    }
    if (files.count(name) == 0 || entry->path().filename() == name) files[name] = entry->path();
  }
  // A ROS 1 bag beside rosbag2's files is a converted copy.
  const auto is_ros1 = [](const auto& file) { return is_ros1_name(file.first); };
  if (!std::all_of(files.begin(), files.end(), is_ros1)) {
    for (auto file = files.begin(); file != files.end();) file = is_ros1(*file) ? files.erase(file) : std::next(file);
  }
  return files;
}

/// Names only: early releases wrote the folder's name before each, and no entry may lead out of the folder.
std::vector<fs::path> files_listed(const fs::path& metadata) {
  std::vector<fs::path> names;
  try {
    const YAML::Node root = YAML::Load(File(metadata.string()).rest(kMetadataBytes));
    for (const YAML::Node& entry : root["rosbag2_bagfile_information"]["relative_file_paths"]) {
      names.push_back(fs::path(entry.as<std::string>()).filename());
    }
  } catch (const std::runtime_error&) {
    return {};  // Missing, too large or malformed: the files can speak for themselves.
  }
  return names;
}

}  // namespace

std::optional<std::string> folder_of(const std::string& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) return path;
  const fs::path file(path);
  if (file.filename() != kMetadata || !fs::is_regular_file(file, ignored)) return std::nullopt;
  return file.has_parent_path() ? file.parent_path().string() : ".";
}

bool holds_storage_files(const std::string& folder) { return !files_present(folder).empty(); }

std::vector<std::string> storage_files(const std::string& folder, std::vector<std::string>& warnings) {
  std::map<std::string, fs::path> present = files_present(folder);
  std::vector<std::string> files;
  std::vector<std::string> missing;
  for (const fs::path& name : files_listed(fs::path(folder) / kMetadata)) {
    const auto file = present.find(plain_name(name));
    if (file == present.end()) {
      missing.push_back(name.string());
      continue;
    }
    const fs::path as_listed = fs::path(folder) / name;
    std::error_code ignored;
    files.push_back((fs::is_regular_file(as_listed, ignored) ? as_listed : file->second).string());
    present.erase(file);
  }
  const auto warn = [&](const std::string& what, const std::string& first, std::size_t count) {
    warnings.push_back(what + printable(first) + (count > 1 ? " and " + std::to_string(count - 1) + " more" : ""));
  };
  if (!files.empty()) {
    if (!missing.empty()) warn("lacks what its metadata.yaml lists: ", missing.front(), missing.size());
    if (!present.empty())
      warn("holds what its metadata.yaml does not list, left unread: ", present.begin()->first, present.size());
    return files;
  }

  for (const auto& [name, path] : present) files.push_back(path.string());
  std::stable_sort(files.begin(), files.end(),
                   [](const std::string& a, const std::string& b) { return natural_key(a) < natural_key(b); });
  if (files.size() > 1 && !is_ros1_name(files.front())) {
    warn("has no usable metadata.yaml, so its files were taken as one recording in the order of their numbers: ",
         fs::path(files.front()).filename().string(), files.size());
  }
  return files;
}

}  // namespace fastcal::io::bag
