#pragma once

#include <cstdint>
#include <vector>

#include "fastcal/pose.hpp"

namespace fastcal::io {

template <typename Value>
struct Grid {
  int width = 0;
  int height = 0;
  std::vector<Value> values;  ///< Row by row.

  Grid() = default;
  Grid(int columns, int rows)
      : width(columns), height(rows), values(static_cast<std::size_t>(columns) * static_cast<std::size_t>(rows)) {}

  Value* row(int y) { return values.data() + std::ptrdiff_t{y} * width; }
  [[nodiscard]] const Value* row(int y) const { return values.data() + std::ptrdiff_t{y} * width; }
};

using Picture = Grid<std::uint8_t>;
using DepthMap = Grid<float>;  ///< Metres along the optical axis; not above zero where unknown.
using Pixel = Eigen::Vector2f;

}  // namespace fastcal::io
