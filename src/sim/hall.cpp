#include "sim/hall.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace fastcal::sim {
namespace {

using Box = Eigen::AlignedBox3f;
using Eigen::Array3f;
using Eigen::Vector3f;

constexpr int kTile = 1024;
constexpr int kPaintLevels = 7;
constexpr float kTexelsPerMetre = 64.0F;
constexpr float kNever = std::numeric_limits<float>::infinity();

/// The slab test, with the reciprocal of the ray's direction.
float enters(const Box& box, const Vector3f& origin, const Array3f& inverse) {
  const Array3f low = (box.min() - origin).array() * inverse;
  const Array3f high = (box.max() - origin).array() * inverse;
  const float in = low.min(high).maxCoeff();
  return in > 0.0F && in < low.max(high).minCoeff() ? in : kNever;
}

float leaves(const Box& box, const Vector3f& origin, const Array3f& inverse) {
  return ((box.min() - origin).array() * inverse).max((box.max() - origin).array() * inverse).minCoeff();
}

/// Random squares of four sizes, laid over each other so that there are corners at any distance.
std::vector<std::vector<float>> painted_tile(Random& random) {
  constexpr double kContrast = 22.0;
  std::vector<std::vector<float>> levels{std::vector<float>(std::size_t{kTile} * kTile, 128.0F)};
  for (const int cells : {17, 40, 96, 230}) {
    std::vector<float> greys(static_cast<std::size_t>(cells) * cells);
    for (float& grey : greys) grey = static_cast<float>(kContrast * random.normal());
    for (int i = 0; i < kTile * kTile; ++i)
      levels[0][i] += greys[i / kTile * cells / kTile * cells + i % kTile * cells / kTile];
  }
  for (int width = kTile / 2; levels.size() < kPaintLevels; width /= 2) {
    std::vector<float> half(static_cast<std::size_t>(width) * width);
    for (int i = 0; i < 4 * width * width; ++i)
      half[i / (4 * width) * width + i % (2 * width) / 2] += 0.25F * levels.back()[i];
    levels.push_back(std::move(half));
  }
  return levels;
}

/// The pixels that may show the box: the bounds of its edges, once cut at the camera's plane.
Eigen::AlignedBox2i outline(const Box& box, const Pose& T_camera_world, const Pinhole& lens) {
  constexpr double kNearest = 0.05;
  const auto corner = [&](int i) { return T_camera_world * Vector3(box.corner(Box::CornerType(i)).cast<double>()); };
  Eigen::AlignedBox2i seen;
  for (int i = 0; i < 8; ++i) {
    const Vector3 from = corner(i);
    for (int axis = 0; axis < 3 && from.z() > kNearest; ++axis) {
      const Vector3 to = corner(i ^ (1 << axis));
      const Vector3 cut = to.z() > kNearest ? to : from + (to - from) * (from.z() - kNearest) / (from.z() - to.z());
      for (const Vector3& point : {from, cut})
        seen.extend((lens.focal * point.hnormalized() + Eigen::Vector2d(lens.cx(), lens.cy())).cast<int>());
    }
  }
  return seen.intersection({Eigen::Vector2i::Zero(), Eigen::Vector2i(lens.width - 1, lens.height - 1)});
}

}  // namespace

Hall::Hall(const std::vector<Vector3>& path, Random random) : paint_(painted_tile(random)) {
  constexpr float kMargin = 4.0F;
  constexpr float kHeight = 5.0F;
  constexpr float kClearance = 1.0F;
  constexpr float kSquareMetresPerBox = 12.0F;
  for (const Vector3& place : path) walls_.extend(place.cast<float>());
  walls_.min() -= Vector3f(kMargin, kMargin, 0.0F);
  walls_.max() += Vector3f(kMargin, kMargin, kHeight);
  const auto tries = static_cast<int>(walls_.sizes().head<2>().prod() / kSquareMetresPerBox);
  for (int i = 0; i < tries; ++i) {
    const Vector3 corner{random.uniform(walls_.min().x(), walls_.max().x()),
                         random.uniform(walls_.min().y(), walls_.max().y()), 0.0};
    const Vector3 size{random.uniform(0.4, 2.0), random.uniform(0.4, 2.0), random.uniform(1.0, 3.0)};
    const Box box(corner.cast<float>(), (corner + size).cast<float>());
    const auto is_near = [&](const Vector3& place) { return box.exteriorDistance(place.cast<float>()) < kClearance; };
    if (std::none_of(path.begin(), path.end(), is_near)) boxes_.push_back(box);
  }
}

double Hall::range(const Vector3& origin, const Vector3& direction) const {
  const Array3f inverse = direction.cast<float>().array().inverse();
  const Vector3f start = origin.cast<float>();
  float nearest = leaves(walls_, start, inverse);
  for (const Box& box : boxes_) nearest = std::min(nearest, enters(box, start, inverse));
  return nearest;
}

float Hall::paint_at(const Vector3f& point, float blur) const {
  // An oblique projection paints faces of every direction, and the offset keeps its coordinates positive.
  const Vector3f place = kTexelsPerMetre * (point - walls_.min());
  const float u = place.dot(Vector3f(1.0F, 0.55F, -0.6F)) + kTile;
  const float v = place.dot(Vector3f(0.13F, 1.0F, 0.8F)) + kTile;
  const auto bilinear = [&](int level) {
    const int width = kTile >> level;
    const float x = u / static_cast<float>(1 << level) - 0.5F;
    const float y = v / static_cast<float>(1 << level) - 0.5F;
    const auto column = static_cast<int>(x);
    const auto row = static_cast<int>(y);
    const auto along = [&](int at) {
      const float* texels = paint_[level].data() + std::ptrdiff_t{at & (width - 1)} * width;
      const float left = texels[column & (width - 1)];
      return left + (x - static_cast<float>(column)) * (texels[(column + 1) & (width - 1)] - left);
    };
    const float above = along(row);
    return above + (y - static_cast<float>(row)) * (along(row + 1) - above);
  };
  // Texels twice as wide as a pixel leave no aliasing.
  const float level = std::clamp(std::log2(2.0F * blur * kTexelsPerMetre), 0.0F, kPaintLevels - 1.001F);
  const auto finer = static_cast<int>(level);
  const float fine = bilinear(finer);
  return fine + (level - static_cast<float>(finer)) * (bilinear(finer + 1) - fine);
}

std::vector<float> Hall::photograph(const Pose& T_world_camera, const Pinhole& lens) const {
  const Vector3f origin = T_world_camera.translation.cast<float>();
  const Eigen::Matrix3f R_world_camera = T_world_camera.rotation.toRotationMatrix().cast<float>();
  const auto focal = static_cast<float>(lens.focal);
  const Vector3f across = R_world_camera.col(0) / focal;
  const Vector3f down = R_world_camera.col(1) / focal;
  const Vector3f first =
      R_world_camera.col(2) - static_cast<float>(lens.cx()) * across - static_cast<float>(lens.cy()) * down;
  const auto ray = [&](int x, int y) -> Vector3f {
    return first + static_cast<float>(x) * across + static_cast<float>(y) * down;
  };

  // Each pixel holds its depth, and then its grey.
  std::vector<float> pixels(static_cast<std::size_t>(lens.width) * lens.height);
  const auto for_each_in = [&](const Eigen::AlignedBox2i& area, const auto& value_of) {
    for (int y = area.min().y(); y <= area.max().y(); ++y) {
      float* row = pixels.data() + std::ptrdiff_t{y} * lens.width;
      for (int x = area.min().x(); x <= area.max().x(); ++x) row[x] = value_of(ray(x, y), row[x]);
    }
  };
  const Eigen::AlignedBox2i whole(Eigen::Vector2i::Zero(), Eigen::Vector2i(lens.width - 1, lens.height - 1));
  for_each_in(whole,
              [&](const Vector3f& way, float /*depth*/) { return leaves(walls_, origin, way.array().inverse()); });
  for (const Box& box : boxes_) {
    for_each_in(outline(box, T_world_camera.inverse(), lens), [&](const Vector3f& way, float depth) {
      return std::min(depth, enters(box, origin, way.array().inverse()));
    });
  }
  for_each_in(whole, [&](const Vector3f& way, float depth) { return paint_at(origin + depth * way, depth / focal); });
  return pixels;
}

}  // namespace fastcal::sim
