#pragma once

#include <memory>
#include <string_view>

#include "read/bag/bytes.hpp"

namespace fastcal::io::bag {

/// How a zstd frame starts.
inline constexpr std::string_view kZstdMagic = "\x28\xb5\x2f\xfd";

/// The bytes that `input` expands to, in constant memory. `method` is zstd, lz4 or bz2; any other is refused by name,
/// as is more output than `limit`.
std::unique_ptr<ByteSource> decompress(ByteSource& input, std::string_view method, const Limit& limit);

}  // namespace fastcal::io::bag
