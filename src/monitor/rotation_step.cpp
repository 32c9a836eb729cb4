#include "monitor/rotation_step.hpp"

namespace fastcal {
namespace {

/// Calls `visit(row, turn, size)` throughout `rows`, even across a break. Interpolation may smear one turn over two
/// steps, so steps are taken in pairs, in which a lone bad pose also cancels.
template <typename Visit>
void for_each_step(const Residuals& recent, Rows rows, const Parameters& parameters, const Visit& visit) {
  std::array<Vector3, 4> turns{Vector3::Zero(), Vector3::Zero(), Vector3::Zero(), Vector3::Zero()};
  const Index lead_in = rows.begin - static_cast<Index>(turns.size());
  for (Index row = std::max({rows.earliest, recent.begin(), lead_in}) + 1; row < rows.end; ++row) {
    turns = {turns[1], turns[2], turns[3], recent.rotation_step(row, parameters)};
    const Vector3 pair = turns[1] + turns[2];
    // It must outlast the steps on either side, or it is half of a bad pose.
    visit(row - 1, pair,
          std::sqrt(std::min({pair.squaredNorm(), (pair + turns[0]).squaredNorm(), (pair + turns[3]).squaredNorm()})));
  }
}

}  // namespace

std::optional<RotationStep> find_rotation_step(const Residuals& recent, Rows rows, const Parameters& parameters,
                                               double least) {
  double largest = std::max(kClearSigmas * recent.step_sigma()[1], least);
  std::optional<RotationStep> step;
  for_each_step(recent, rows, parameters, [&](Index row, const Vector3& turn, double size) {
    if (size <= largest) return;
    largest = size;
    step = RotationStep{row};
    step->turn.tail<3>() = turn;
  });
  return step;
}

double routine_step(const Residuals& recent, Rows rows, const Parameters& parameters) {
  constexpr std::size_t kOften = 16;  // One recent row in twenty, and more than a few glitches fill.
  std::array<double, kOften> largest{};
  for_each_step(recent, rows, parameters, [&](Index /*row*/, const Vector3& /*turn*/, double size) {
    double& least = *std::min_element(largest.begin(), largest.end());
    least = std::max(least, size);
  });
  return *std::min_element(largest.begin(), largest.end());
}

}  // namespace fastcal
