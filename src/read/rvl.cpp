#include "read/rvl.hpp"

#include <fmt/format.h>

#include "fastcal/error.hpp"
#include "read/bag/bytes.hpp"

namespace fastcal::io {

// Runs of zeros and of other values alternate, each after its length. A value is its zigzag difference from the last.
Grid<std::uint16_t> unpack_rvl(std::string_view packed, int width, int height) {
  constexpr std::size_t kNibblesPerWord = 8;
  constexpr const char* kDamaged = "an RVL depth image is damaged";
  const auto word = [&](std::size_t index) {
    if (index >= packed.size() / 4) throw Error(kDamaged);
    return bag::from_little_endian<std::uint32_t>(packed.data() + 4 * index);
  };
  if (word(0) != static_cast<std::uint32_t>(width) || word(1) != static_cast<std::uint32_t>(height))
    throw Error(fmt::format("a picture is {}x{}, but its calibration is for {}x{}", word(0), word(1), width, height));

  std::size_t nibbles = 2 * kNibblesPerWord;
  // Three bits at a time, the lowest first; the fourth says that more follow. A word's highest nibble comes first.
  const auto number = [&] {
    std::uint32_t value = 0;
    for (unsigned shift = 0; shift < 32; shift += 3) {
      const std::uint32_t nibble = word(nibbles / kNibblesPerWord) >> (28 - 4 * (nibbles % kNibblesPerWord));
      ++nibbles;
      value |= (nibble & 7U) << shift;
      if ((nibble & 8U) == 0) return value;
    }
    throw Error(kDamaged);
  };

  Grid<std::uint16_t> grid(width, height);
  std::uint32_t last = 0;
  for (std::size_t next = 0; next < grid.values.size();) {
    next += number();
    const std::size_t end = next + number();
    if (end > grid.values.size()) throw Error(kDamaged);
    for (; next < end; ++next) {
      const std::uint32_t zigzag = number();
      last += (zigzag & 1U) == 0 ? zigzag / 2 : ~(zigzag / 2);
      grid.values[next] = static_cast<std::uint16_t>(last);
    }
  }
  return grid;
}

}  // namespace fastcal::io
