#include "write/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "estimation/held.hpp"

namespace fastcal::io {

std::string to_text(const TextTable& rows) {
  const auto width_of = [](const std::string& cell) {  // In UTF-8, these bytes continue a character.
    return std::count_if(cell.begin(), cell.end(),
                         [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U; });
  };
  std::vector<std::ptrdiff_t> widths(rows.at(0).size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      text.append(row[i]).append(static_cast<std::size_t>(widths[i] - width_of(row[i])) + 3, ' ');
    text.erase(text.find_last_not_of(' ') + 1) += '\n';
  }
  return text;
}

std::string size_text(const std::vector<Vector6>& held, double metres, double degrees) {
  const Vector6 shown = HeldDirections::of(held).projection().diagonal();
  std::vector<std::string> halves;
  if (shown.head<3>().sum() > 0.5) halves.push_back(fmt::format("{:.1f} mm", 1e3 * metres));
  if (shown.tail<3>().sum() > 0.5) halves.push_back(fmt::format("{:.2f} deg", degrees));
  return fmt::to_string(fmt::join(halves, ", "));
}

std::string sigma_text(const std::vector<Vector6>& held, double metres, double degrees) {
  return "+/- " + size_text(held, std::ceil(1e4 * metres) / 1e4, std::ceil(100.0 * degrees) / 100.0);
}

std::string sigma_text(const Estimate& estimate) {
  const Vector6 variances = estimate.covariance.diagonal().cwiseMax(0.0);
  return sigma_text(estimate.held, std::sqrt(variances.head<3>().sum()),
                    std::sqrt(variances.tail<3>().sum()) / kDegree);
}

}  // namespace fastcal::io
