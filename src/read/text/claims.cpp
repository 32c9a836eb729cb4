#include "read/text/claims.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

namespace fastcal::io {
namespace {

using Words = std::vector<std::string>;

// Vocabularies. Each word has a space on both sides.
constexpr std::string_view kAxes = " x y z w ";
constexpr std::string_view kPositionWords = " p t pos position trans translation loc location ";
constexpr std::string_view kQuaternionWords = " q quat quaternion quaterniond ori orientation rot rotation ";
constexpr std::string_view kYawWords = " yaw theta th psi dyaw dtheta ";
constexpr std::string_view kTimeWords = " time times timestamp timestamps stamp ts datetime epoch ";
constexpr std::string_view kClockUnits =
    " sec secs seconds nsec nsecs nanosec nanosecs nanoseconds usec usecs millis micros ";
constexpr std::string_view kNotPoseWords =
    " twist v vel velocity speed rate dot linear angular acc accel acceleration omega gyro bias cov covariance sigma "
    "std stddev var variance err error delta vx vy vz vn ve vd vu reset mag magnetometer magnetic gravity force "
    "torque ";
constexpr std::string_view kGyroWords = " gyro gyros gyroscope gyr gy omega ";
constexpr std::string_view kAccelerometerWords = " ac acc accl accel accelerometer acceleration ";
constexpr std::string_view kNotReadingWords =
    " b bias cov covariance sigma std stddev var variance twist delta integral ";
constexpr std::string_view kHeightWords = " alt altitude height hgt elevation ";
constexpr std::string_view kEllipsoidWords = " hae ell ellipsoid ellipsoidal ";
constexpr std::string_view kSeaLevelWords = " msl amsl ";
constexpr std::string_view kSigmaWords = " sigma std stddev sd sdn sdx sx eph hacc accuracy ";

bool is_in(std::string_view vocabulary, const std::string& word) {
  return vocabulary.find(" " + word + " ") != std::string_view::npos;
}

bool any_in(std::string_view vocabulary, const Words& words) {
  return std::any_of(words.begin(), words.end(), [&](const std::string& word) { return is_in(vocabulary, word); });
}

/// In lower case, split at punctuation and at the humps of camelCase, with µ and ° spelt out.
Words words_of(std::string_view name) {
  Words words(1);
  for (std::size_t i = 0; i < name.size(); ++i) {
    const char c = name[i];
    const bool upper = c >= 'A' && c <= 'Z';
    const bool letter_or_digit = upper || (c >= 'a' && c <= 'z') || is_digit(c);
    const bool hump = upper && i > 0 && name[i - 1] >= 'a' && name[i - 1] <= 'z';
    if ((hump || !letter_or_digit) && !words.back().empty()) words.emplace_back();
    if (letter_or_digit) words.back() += upper ? static_cast<char>(c - 'A' + 'a') : c;
    if (c == '\xB5' || c == '\xBC') words.back() += 'u';  // The last byte of either µ.
    if (c == '\xB0') words.back() += "deg";
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

bool is_unit_of(Role role, const std::string& unit) {
  Column column;
  column.role = role;
  return column.set_unit(unit);
}

/// Splits gyrox into gyro and x, if what comes before the axis is one of `stems`.
bool split_axis(Words& words, Words::iterator word, std::initializer_list<std::string_view> stems) {
  const std::string stem = word->substr(0, word->size() - 1);
  if (!is_in(kAxes, word->substr(stem.size())) ||
      std::none_of(stems.begin(), stems.end(), [&](std::string_view each) { return is_in(each, stem); }))
    return false;
  word->erase(0, stem.size());
  words.insert(word, stem);
  return true;
}

/// 0, 1 or 2 for roll_rate, pitchspeed and the like; otherwise negative.
int rate_axis(const Words& words) {
  if (words.size() > 2) return -1;
  const std::string joined = fmt::format("{}", fmt::join(words, ""));
  return is_in(" rollrate rollspeed ", joined)     ? 0
         : is_in(" pitchrate pitchspeed ", joined) ? 1
         : is_in(" yawrate yawspeed ", joined)     ? 2
                                                   : -1;
}

/// The letter in n, PN, pos_n and n-baseline.
std::string map_letter(const Words& words) {
  if (words.size() == 2 && is_in(kPositionWords, words[0])) return words[1];
  if (words.empty() || (words.size() > 1 && words != Words{words[0], "baseline"})) return "";
  return words[0].size() == 2 && words[0][0] == 'p' ? words[0].substr(1) : words[0];
}

/// For gx, xacc, accelX, w_RS_S_x, field.angular_velocity.x and gyro_rad[0]. Their units are spelt in too many ways to
/// list.
Claim claim_imu(Name& name, const Habits& habits) {
  Words words = name.words;
  const int of_rate = habits.body_rates ? rate_axis(words) : -1;
  if (of_rate >= 0) words = {"gyro", std::string(1, "xyz"[of_rate])};
  if (habits.is_wide) split_axis(words, words.end() - 1, {kGyroWords, kAccelerometerWords});
  if (habits.is_wide && words[0] == "as") words[0] = "gyro";  // WitMotion's angular speed.
  const std::string initial = words[0].substr(0, 1);
  const std::string rest = words[0].substr(1);
  const bool axis_first = is_in(" x y z ", initial) && (is_in(kGyroWords, rest) || is_in(kAccelerometerWords, rest));
  if (!any_in(" x y z ", words) && (axis_first || (is_in(" g w a ", initial) && is_in(" x y z ", rest))))
    words.insert(words.begin(), {initial, rest});
  const auto axis =
      std::find_if(words.begin(), words.end(), [](const std::string& word) { return is_in(" x y z ", word); });
  const int steps = axis != words.end() ? (*axis)[0] - 'x' : name.index;
  const bool angular = any_in(" angular ang ", words) || (any_in(" rotation ", words) && any_in(" rate ", words));
  // Increments are told from rates by their size.
  const bool delta = words[0] == "delta" && words.size() > 1 && is_in(" angle ang theta velocity vel ", words[1]);
  if (delta) words[0] = is_in(" velocity vel ", words[1]) ? "a" : "g";
  const bool feels = words[0] == "a" || any_in(kAccelerometerWords, words);
  const bool turns = is_in(" g w ", words[0]) || any_in(kGyroWords, words) || (angular && !feels);
  if (steps < 0 || steps > 2 || any_in(kNotReadingWords, words) || turns == (feels && !angular)) return {};
  const Claim claim{offset(turns ? Role::gx : Role::ax, steps), of_rate >= 0 ? 1 : 2};
  if (is_unit_of(claim.role, name.unit)) return claim;
  const Words unit = words_of(name.unit);
  if (turns) {
    const bool degrees = any_in(" deg degs degrees dps ", unit) || any_in(" deg degs degrees dps ", words);
    name.unit = degrees ? "deg/s" : any_in(" rad ", unit) ? "rad/s" : "";
  } else {
    name.unit = any_in(" m ", unit) ? "m/s2" : "";
  }
  return claim;
}

/// For speed, vx, yaw_rate and field.twist.angular.z.
Claim claim_twist(const Name& name, const Habits& habits) {
  const Words& words = name.words;
  if (any_in(" cov covariance sigma std stddev var variance cmd command target desired acc accel acceleration ", words))
    return {};
  const bool rate = any_in(" rate vel velocity speed dot ", words);
  const bool is_z = words.back() == "z" || name.index == 2;
  const bool is_short = habits.is_wide && (words.size() == 1 || (words.size() == 2 && rate));
  if ((any_in(" yaw heading turn ", words) && rate) || any_in(" yawrate ", words) || words == Words{"omega"} ||
      words == Words{"angular", "velocity"} || (any_in(" twist ", words) && any_in(" angular ", words) && is_z))
    return {Role::wz, 2, Remark::irrelevant};
  if (is_short && name.index < 0 &&
      (any_in(" angular ang vth vtheta vyaw ", words) || (rate && any_in(kYawWords, words))))
    return {Role::wz, 1, Remark::irrelevant};
  if (any_in(" angular ang wheel left right front rear north east ", words) || name.index >= 0) return {};
  const bool linear = any_in(" v vel velocity speed linear ", words);
  if (words.back() == "vy" || (linear && (words.back() == "y" || any_in(" lateral ", words))))
    return {Role::vy, 1, Remark::irrelevant};
  const bool is_speed = is_in(" v vx vel velocity speed ", words.back()) || (linear && words.back() == "x") ||
                        (habits.is_wide && (words == Words{"linear"} || words == Words{"v", "ego"}));
  return is_speed ? Claim{Role::vx, any_in(" speed longitudinal forward ", words) ? 2 : 1, Remark::irrelevant}
                  : Claim{};
}

/// For a receiver's fix, and for a place on a map.
Claim claim_place(const Name& name, const Habits& habits) {
  const Words& words = name.words;
  const std::string& last = words.back();
  if (any_in(" position pos ", words) && last == "covariance0") return {Role::variance, 1};
  if (words == Words{"variance"} || words == Words{"status"})
    return {last[0] == 'v' ? Role::variance : Role::status, 1};
  if (any_in(kSigmaWords, words) && !any_in(" v vel velocity speed roll pitch yaw heading ", words))
    return {Role::sigma, 1};
  if (words.size() > 1 && last == "status" && words[words.size() - 2] == "status") return {Role::status, 1};
  if (any_in(kNotPoseWords, words)) return {};
  if (is_in(" lat latitude ", last)) return {Role::lat, 2};
  if (is_in(" lon lng long longitude ", last)) return {Role::lon, 2};
  if (is_in(kHeightWords, last)) return habits.geodetic ? Claim{Role::alt, last[0] == 'a' ? 4 : 3} : Claim{Role::z, 1};
  if (habits.geodetic && last == "ele") return {Role::alt, 1, Remark::by_datum};
  // Over one drive the geoid is as good as the ellipsoid.
  if (habits.geodetic && (any_in(kHeightWords, words) || words[0] == "h") &&
      (is_in(kEllipsoidWords, last) || is_in(kSeaLevelWords, last)))
    return {Role::alt, is_in(kEllipsoidWords, last) ? 2 : 1, Remark::by_datum};
  const std::string letter = habits.map_letters ? map_letter(words) : "";
  if (is_in(" east easting ", last) || letter == "e") return {Role::x, 1, Remark::on_map};
  if (is_in(" north northing ", last) || letter == "n") return {Role::y, 1, Remark::on_map};
  const bool down = last == "down" || letter == "d";
  return down || last == "up" || is_in(" u h ", letter) ? Claim{Role::z, 1, Remark::on_map, 0, down} : Claim{};
}

/// For position[0] and q[0]. PX4's q has w first; under any other name that is left open.
Claim claim_index(const Name& name) {
  const std::string& last = name.words.back();
  if (last == "q" && name.index < 4) return {offset(Role::qx, (name.index + 3) % 4), 2};
  if (is_in(kQuaternionWords, last) && name.index < 4) return {offset(Role::qx, name.index), 2, Remark::by_number};
  if (is_in(" rvec rotvec ", last) && name.index < 3) return {offset(Role::rx, name.index), 2};
  return (is_in(kPositionWords, last) || last == "tvec") && name.index < 3 ? Claim{offset(Role::x, name.index), 2}
                                                                           : Claim{};
}

/// For names with an axis: x, qx, pos_x, X_position, p_RS_R_x, tx_world_device, field.pose.pose.orientation.w.
Claim claim_axis(Words words, const Habits& habits) {
  split_axis(words, words.end() - 1, {kPositionWords, kQuaternionWords, " r d "});
  if (habits.is_wide && !any_in(kAxes, words) && split_axis(words, words.begin(), {" t p q "})) {
    const Claim claim = claim_axis({words[0], words[1]}, habits);
    return {claim.role, 1};
  }
  const std::string& axis = is_in(kAxes, words.back()) ? words.back() : words.front();
  if (!is_in(kAxes, axis)) return {};
  const int steps = axis == "w" ? 3 : axis[0] - 'x';
  const bool vector =
      any_in(" rvec rotvec ", words) || (words.size() > 1 && words[words.size() - 2] == "r" && !any_in(" p q ", words));
  if (vector && !habits.has_w && steps < 3) return {offset(Role::rx, steps), 2};
  if (vector || any_in(kQuaternionWords, words)) return {offset(Role::qx, steps), 2};
  if (axis == "w") return words.size() == 1 ? Claim{Role::qw, 1} : Claim{};
  if (words.size() == 2 && words[0] == "d") return {offset(Role::x, steps), 1, Remark::step};
  return {offset(Role::x, steps), words.size() == 1 || any_in(kPositionWords, words) ? 2 : 1};
}

}  // namespace

Claim claim(Name& name, const Habits& habits) {
  const Words& words = name.words;
  if (words.empty() || words == Words{"tv"}) return is_in(kClockUnits, name.unit) ? Claim{Role::time, 3} : Claim{};
  if (name.angle >= 0) return {offset(Role::roll, name.angle), 4, Remark::any_order};
  if (const Claim imu = claim_imu(name, habits); imu.role != Role::none) return imu;
  if (const Claim twist = claim_twist(name, habits); twist.role != Role::none) return twist;
  if (const Claim place = claim_place(name, habits); place.role != Role::none) return place;
  if (any_in(kNotPoseWords, words)) return {Role::none, 0, Remark::irrelevant};
  if (name.index >= 0) return claim_index(name);
  const std::string& last = words.back();
  const int alone = words.size() == 1 ? 1 : 0;
  if (last == "id" && any_in(" frame ", words) && (any_in(" child header ", words) || words.size() == 2)) {
    return {any_in(" child ", words) ? Role::child_frame : Role::world_frame, 1};
  }
  // When it was measured outranks when it was logged.
  if ((any_in(" header ", words) && any_in(" stamp ", words)) || words == Words{"timestamp", "sample"})
    return {Role::time, 5};
  if (any_in(kTimeWords, words) || words == Words{"t"})
    return {Role::time, 2 + 2 * alone, any_in(" source destination ", words) ? Remark::step : Remark::none};
  if (is_in(" tow itow sow gpst gpstime ", last)) return {Role::time, 1};  // A receiver's, where there is no other.
  if (habits.flight_angles && alone == 1 && is_in(" phi theta psi ", last))
    return {last == "phi" ? Role::roll : last == "theta" ? Role::pitch : Role::yaw, 2};
  if (is_in(" roll droll ", last)) return {Role::roll, last[0] == 'd' ? 1 : 2 + alone};
  if (is_in(" pitch dpitch ", last)) return {Role::pitch, last[0] == 'd' ? 1 : 2 + alone};
  if (is_in(" heading azimuth ", last)) return {Role::yaw, 1, Remark::heading};
  if (is_in(kYawWords, last)) return {Role::yaw, last == "yaw" ? 2 + alone : 1};
  if (last.size() == 3 && last[0] == 'r' && is_in(" x y z ", last.substr(1, 1)) && is_in(" 1 2 3 ", last.substr(2)) &&
      habits.is_list)
    return {offset(Role::rx, last[2] - '1'), 2, Remark::none, last[1]};
  const auto digit = [&](std::size_t i) { return last[i] - habits.first_digit; };
  if (last.size() == 2 && last[0] == 'q' && habits.first_digit == '0' && digit(1) >= 0 && digit(1) < 4) {
    return {offset(Role::qx, (digit(1) + 3) % 4), 2};
  }
  if (last.size() == 3 && last[0] == 'r' && digit(1) >= 0 && digit(1) < 3 && digit(2) >= 0 && digit(2) < 3) {
    return {offset(Role::r11, 3 * digit(1) + digit(2)), 2};
  }
  return claim_axis(words, habits);
}

Name take_apart(std::string_view text) {
  const std::size_t bracket = std::min(text.find_first_of("[("), text.size());
  Name name{words_of(text.substr(0, bracket)), fmt::format("{}", fmt::join(words_of(text.substr(bracket)), "/"))};
  if (name.unit.find("hz") != std::string::npos) std::replace(name.unit.begin(), name.unit.end(), '/', '.');
  const bool bare_number = text.size() == bracket + 3 && text[bracket] == '[' && !name.words.empty() &&
                           !is_in(kAxes, name.words.back()) &&
                           (name.words.back().size() != 2 || name.words.back() == "s2");
  if (bare_number && is_digit(name.unit[0])) name.index = std::exchange(name.unit, {})[0] - '0';
  if (name.words.size() > 1 && name.words.back().size() == 1 && is_digit(name.words.back()[0]) &&
      !any_in(kAxes, name.words) && !any_in(kTimeWords, name.words)) {
    name.index = name.words.back()[0] - '0';
    name.words.pop_back();
  }
  if (is_in(" 1 utc ", name.unit)) name.unit.clear();
  if (is_in(kAxes, name.unit) || is_in(kEllipsoidWords, name.unit) || is_in(kSeaLevelWords, name.unit))
    name.words.push_back(std::exchange(name.unit, {}));  // position[x], Alt (MSL)
  const std::size_t count = name.words.size();
  if (name.unit.empty() && count > 2 && is_unit(name.words[count - 2] + "/" + name.words.back())) {  // speed_km_h
    name.unit = name.words[count - 2] + "/" + name.words.back();
    name.words.resize(count - 2);
  }
  if (name.unit.empty() && !name.words.empty() && is_unit(name.words.back())) {
    name.unit = name.words.back();
    name.words.pop_back();
  }
  return name;
}

Habits habits_of(std::vector<Name> names, bool is_wide) {
  const auto any = [&](std::string_view vocabulary) {
    return std::any_of(names.begin(), names.end(), [&](const Name& name) { return any_in(vocabulary, name.words); });
  };
  Habits habits{any(" q0 r00 ") ? '0' : '1', false, any(" lat latitude ")};
  const auto one = [&](const auto& is_it) { return std::any_of(names.begin(), names.end(), is_it); };
  const auto has_letter = [&](const char* letter) {
    return one([&](const Name& name) { return map_letter(name.words) == letter; });
  };
  habits.flight_angles = any(" phi ") && any(" theta ") && any(" psi ");
  habits.is_wide = is_wide;
  habits.map_letters = is_wide && has_letter("e") && has_letter("n");
  habits.body_rates = is_wide && one([](const Name& name) { return rate_axis(name.words) == 0; }) &&
                      !one([&](Name& name) { return claim(name, habits).role == Role::vx; });
  habits.has_w =
      one([&](Name& name) { return claim(name, habits).role == Role::qw && !any_in(" q qw q0 ", name.words); });
  return habits;
}

void mark_angles(std::vector<Name>& names) {
  const auto is_named = [](const Name& name, const std::string& word) {
    return name.words == Words{word} && (name.unit.empty() || is_unit_of(Role::yaw, name.unit));
  };
  // Photogrammetry; KUKA, FANUC, Kawasaki and Epson, whose letters come last since they also name a velocity.
  for (const char* three : {"omega phi kappa", "alpha beta gamma", "a b c", "w p r", "o a t", "u v w"}) {
    const Words wanted = words_of(three);
    const auto first = std::search(names.begin(), names.end(), wanted.begin(), wanted.end(), is_named);
    if (first == names.end()) continue;
    for (int i = 0; i < 3; ++i) first[i].angle = i;
    return;
  }
}

}  // namespace fastcal::io
