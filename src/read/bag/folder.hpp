#pragma once

// Which files make up a rosbag2 folder or a split ROS 1 recording, and in what order.

#include <optional>
#include <string>
#include <vector>

namespace fastcal::io::bag {

/// `path` if it is a folder, or the folder whose metadata.yaml it is.
std::optional<std::string> folder_of(const std::string& path);

/// True if the folder holds an .mcap, .db3 or .bag file, compressed or not.
bool holds_storage_files(const std::string& folder);

/// The paths of the files that metadata.yaml lists or, without it, of all that are there, `_2` before `_10`.
std::vector<std::string> storage_files(const std::string& folder, std::vector<std::string>& warnings);

}  // namespace fastcal::io::bag
