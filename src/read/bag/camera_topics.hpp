#pragma once

#include "read/bag/bag.hpp"

namespace fastcal::io::bag {

/// Fills in what the bag says about its cameras, from the first sound message of each of their topics.
void read_camera_topics(const std::string& path, BagContents& contents);

}  // namespace fastcal::io::bag
