#pragma once

// What one column's name may mean.

#include "read/text/columns.hpp"

namespace fastcal::io {

/// Of the names that claim one role, the strongest gets it.
struct Claim {
  Role role = Role::none;
  int strength = 0;
  Remark remark = Remark::none;
  char axis = 0;
  bool negated = false;
};

struct Name {
  std::vector<std::string> words;
  std::string unit;
  int index = -1;  ///< As in position[0] or q_3.
  int angle = -1;  ///< Its place among three angles of no stated order.
};

/// How the other names of a header are meant.
struct Habits {
  char first_digit;            ///< '0' where names count from zero: q0 is then w, and r00 the first of a matrix.
  bool has_w;                  ///< Without it, rx ry rz is a rotation vector.
  bool geodetic;               ///< Without it, an altitude is a z.
  bool is_list = false;        ///< Of --columns, where rz1 is a product's first factor and no body's rz.
  bool flight_angles = false;  ///< It has phi, theta and psi, which are then roll, pitch and yaw.
  bool is_wide = false;        ///< Rarer spellings count too, which in other headers mean something else.
  bool map_letters = false;    ///< Both an e and an n are named, so they are east and north.
  bool body_rates = false;     ///< It has a roll rate and no speed, so its yaw rate is a gyro's.
};

/// The unit is in brackets, or is the last word: "x [mm]", "yaw_deg".
Name take_apart(std::string_view text);

Habits habits_of(std::vector<Name> names, bool is_wide);

/// Marks three names in a row that are known as angles, if there are any.
void mark_angles(std::vector<Name>& names);

/// It may respell the name's unit.
Claim claim(Name& name, const Habits& habits);

}  // namespace fastcal::io
