#include "overlap/scatter.hpp"

#include <algorithm>

#include "geometry/quantile.hpp"
#include "overlap/factor.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kSectors = 8;  // Of equally many points, each split into a near and a far region.
constexpr std::size_t kRegions = 2 * kSectors;

// A whole sweep may be off as one, as by the phase of its rotor. Scatter shows that only between several scenes. These
// are what single sweeps of real lidars differ by from place to place, beyond the scatter of their regions.
constexpr double kOneSceneM = 0.005;
constexpr double kOneSceneRad = 0.1 * kDegree;

std::vector<std::size_t> regions_of(const std::vector<Touch>& touches) {
  std::vector<double> azimuths;
  std::vector<double> ranges;
  for (const Touch& touch : touches) {
    azimuths.push_back(std::atan2(touch.point->y(), touch.point->x()));
    ranges.push_back(touch.arm.norm());
  }
  std::vector<double> borders;
  for (std::size_t i = 1; i < kSectors; ++i) borders.push_back(quantile(azimuths, static_cast<double>(i) / kSectors));
  const double middle = quantile(ranges, 0.5);
  std::vector<std::size_t> regions;
  for (std::size_t i = 0; i < touches.size(); ++i) {
    const auto sector = std::upper_bound(borders.begin(), borders.end(), azimuths[i]) - borders.begin();
    regions.push_back(2 * static_cast<std::size_t>(sector) + (ranges[i] > middle ? 1 : 0));
  }
  return regions;
}

Matrix jackknife(const std::vector<TouchSums>& parts, const TouchSums& whole, const Matrix& projection) {
  Matrix covariance = Matrix::Zero(kAlignmentSize, kAlignmentSize);
  if (parts.size() < 2) return covariance;
  const Vector of_whole = whole.step(projection);
  for (const TouchSums& part : parts) {
    TouchSums rest = whole;
    rest.add(part, -1.0);
    const Vector shift = rest.step(projection) - of_whole;
    covariance += shift.lazyProduct(shift.transpose());
  }
  return covariance * (1.0 - 1.0 / static_cast<double>(parts.size()));
}

/// The positive part of `covariance − base`.
Matrix excess_over(const Matrix& covariance, const Matrix& base, const Matrix& projection) {
  const Matrix filled =
      base + base.trace() * (1.000001 * Matrix::Identity(kAlignmentSize, kAlignmentSize) - projection);
  const Matrix root = whitener(filled);
  if (!root.allFinite()) return covariance;
  const Eigensystem ratios = symmetric_eigensystem(sandwich(root, covariance));
  const Matrix axes = product(filled, product(Matrix(root.transpose()), ratios.vectors));
  return sandwich(axes, Matrix((ratios.values.array() - 1.0).max(0.0).matrix().asDiagonal()));
}

}  // namespace

void TouchSums::add(const Touch& touch) {
  const AlignmentStep gradient = touch.gradient();
  H += (touch.contact.weight() * gradient).lazyProduct(gradient.transpose());
  g += touch.contact.weight() * touch.contact.distance * gradient;
}

void TouchSums::add(const TouchSums& other, double factor) {
  H += factor * other.H;
  g += factor * other.g;
}

Vector TouchSums::step(const Matrix& projection) const { return -product(inverse_within(H, projection), Vector(g)); }

// Errors of the motion are shared within a scene, and errors of the sensor within a region. Each region of each scene
// alone gives the covariance its shape, and either grouping adds whatever more it shows.
Matrix scatter_of(const std::vector<Touch>& touches, std::size_t scenes, const TouchSums& prior,
                  const Matrix& projection) {
  const std::vector<std::size_t> regions = regions_of(touches);
  std::vector<TouchSums> cells(scenes * kRegions);
  for (std::size_t i = 0; i < touches.size(); ++i) cells[touches[i].scene * kRegions + regions[i]].add(touches[i]);
  std::vector<TouchSums> by_scene(scenes);
  std::vector<TouchSums> by_region(kRegions);
  TouchSums whole = prior;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    for (TouchSums* sums : {&by_scene[i / kRegions], &by_region[i % kRegions], &whole}) sums->add(cells[i]);
  }
  const auto is_empty = [](const TouchSums& sums) { return sums.H.isZero(0.0); };
  by_scene.erase(std::remove_if(by_scene.begin(), by_scene.end(), is_empty), by_scene.end());

  const Matrix base = jackknife(cells, whole, projection);
  Matrix covariance = base + excess_over(jackknife(by_scene, whole, projection), base, projection) +
                      excess_over(jackknife(by_region, whole, projection), base, projection);
  const auto count = static_cast<double>(by_scene.size());  // The allowance weighs as one more scene would.
  covariance.diagonal().segment<3>(kTranslation).array() += std::pow(kOneSceneM / count, 2);
  covariance.diagonal().segment<3>(kRotation).array() += std::pow(kOneSceneRad / count, 2);
  // What the prior alone holds does not scatter.
  covariance += sandwich(inverse_within(whole.H, projection), prior.H);
  return sandwich(projection, covariance);
}

}  // namespace fastcal::io
