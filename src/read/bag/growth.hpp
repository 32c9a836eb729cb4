#pragma once

// A bag that is still being recorded.

#include <cstdint>
#include <string>

namespace fastcal::io::bag {

struct Growth {
  std::string path;  ///< ROS 1 renames NAME.bag.active when it closes it.
  std::uintmax_t bytes = 0;
  bool is_closed = false;  ///< Its recorder has written what it writes last. A lone SQLite file has no such mark.
};

Growth growth_of(const std::string& path);

}  // namespace fastcal::io::bag
