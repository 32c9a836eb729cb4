#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace fastcal::io {

/// The index of `word` among `choices`. For any other word, throws an Error that suggests what was meant.
std::size_t choose(const std::string& word, const std::vector<std::string_view>& choices);

}  // namespace fastcal::io
