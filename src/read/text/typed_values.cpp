#include "read/text/typed_values.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "fastcal/error.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "model/input_checks.hpp"
#include "read/text/cells.hpp"
#include "read/text/columns.hpp"
#include "read/text/numbers.hpp"

namespace fastcal::io {

double parse_finite(std::string_view text, const char* expected) {
  const std::optional<double> number = parse_number(text);
  if (!number || !std::isfinite(*number)) throw Error(fmt::format("found {}, expected {}", excerpt(text), expected));
  return *number;
}

double parse_unit(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, double>, 5> kLengths{
      {{"m", 1.0}, {"cm", 0.01}, {"mm", 0.001}, {"in", 0.0254}, {"ft", 0.3048}}};
  constexpr const char* kExpected = "m, cm, mm, in, ft, or the metres in one unit";
  for (const auto& [name, metres] : kLengths) {
    if (trimmed(text) == name) return metres;
  }
  const double metres = parse_finite(text, kExpected);
  if (metres <= 0.0) throw Error(fmt::format("found {}, expected {}", excerpt(text), kExpected));
  return metres;
}

Pose parse_pose(std::string_view text) {
  std::string_view inside = trimmed(text);
  if (inside.size() >= 2 && inside.front() == '[' && inside.back() == ']') inside = inside.substr(1, inside.size() - 2);
  std::vector<double> values;
  for (const std::string_view word : split_list(inside)) values.push_back(parse_finite(word));
  if (values.size() != 6 && values.size() != 7) {
    throw Error(fmt::format(R"(found {} numbers in {}, expected "x y z qx qy qz qw" or "x y z roll pitch yaw"{})",
                            values.size(), excerpt(text), values.size() == 1 ? "; put the whole pose in quotes" : ""));
  }
  const Vector3 translation(values.data());
  if (values.size() == 7) return checked_pose({translation, Quaternion(values.data() + 3)}, "the pose");
  const Vector3 angles(values.data() + 3);
  if (angles.cwiseAbs().maxCoeff() > kLargestWrappedAngle) {
    throw Error(fmt::format("found an angle beyond a full turn in {}, expected radians", excerpt(text)));
  }
  return checked_pose({translation, from_roll_pitch_yaw(angles)}, "the pose");
}

}  // namespace fastcal::io
