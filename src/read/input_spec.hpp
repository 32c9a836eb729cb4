#pragma once

// What the user said about an input, and how it was then read.

#include <memory>
#include <string>
#include <vector>

#include "model/findings.hpp"
#include "raw/sensor_track.hpp"

namespace fastcal::io {

/// One input, as given on the command line or in a config file.
struct InputSpec {
  std::string name;           ///< Empty: the frame id or the file's stem, made unique.
  std::string location;       ///< PATH, BAG:/topic or BAG:/tf:PARENT.CHILD.
  std::string columns;        ///< Such as "t x y z qw qx qy qz"; empty: worked out.
  std::string times;          ///< A file of stamps, for poses without them.
  bool invert = false;        ///< The poses are T_sensor_world.
  bool columns_named = true;  ///< `columns` was given for this very input, not for all that it can apply to.
  bool eye_to_hand = false;   ///< A fixed camera watches a board on the hand, so the base and the camera are one body.
  std::string kind{};         ///< One of `input_kinds`; empty: worked out.
  bool kind_named = true;     ///< As `columns_named`.
};

/// What an input may be said to be.
inline std::vector<std::string_view> input_kinds() {
  return {"pose", "position", "orientation", "imu", "gyro", "stations", "trajectory"};
}

/// Poses of the robot's body may have been computed from its sensors, by the very mounts that are to be found.
enum class Derivation { none, fusion, localisation };

/// The findings and `fraction_read` grow as the input's poses are taken.
struct InputReport {
  std::string location;
  std::string format;  ///< For people, such as "UTF-8 text, commas, columns t x y z qw qx qy qz, stamps in ns".
  std::string world_frame;
  std::string child_frame;
  Findings findings;  ///< Each names its input's location. Complete once the source has ended.
  double fraction_read = 0.0;
  bool is_regular_file = false;  ///< Of text, which is read as its samples are taken.
  SensorKind kind = SensorKind::pose;
  std::string topic;          ///< As it follows the path of its bag and a colon.
  std::string carrier_frame;  ///< Of a TF chain: where its last moving edge ends.
  bool named_by_topic = false;
  bool inverted = false;
  bool eye_to_hand = false;
  Derivation derivation = Derivation::none;
  bool is_wheels = false;   ///< Its poses stay in a plane and never slide sideways.
  bool from_scans = false;  ///< Of a 2D laser.
  bool from_clouds = false;
  bool from_speeds = false;  ///< A vehicle's speed and yaw rate.
  SensorTracks tracks;

  /// Null unless its poses came from images.
  [[nodiscard]] const CameraTrack* camera() const {
    return !tracks.empty() && tracks.back()->camera ? &*tracks.back()->camera : nullptr;
  }
  [[nodiscard]] bool is_monocular() const {
    return camera() != nullptr && camera()->model.kind == CameraModel::Kind::monocular;
  }
  [[nodiscard]] bool has_board() const { return !tracks.empty() && tracks.back()->board; }
  [[nodiscard]] bool is_from_pictures() const { return camera() != nullptr || has_board(); }
  /// It measures metres, and sees surfaces.
  [[nodiscard]] bool is_ranger() const { return from_scans || from_clouds; }
  void warn(Code code, std::string sentence) { findings.push_back({code, "", std::move(sentence)}); }
  [[nodiscard]] std::vector<std::string> warnings() const { return messages_of(findings); }
};

}  // namespace fastcal::io
