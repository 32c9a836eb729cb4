#pragma once

// From what the user typed to pose sources.

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "model/input.hpp"
#include "raw/frames.hpp"
#include "read/bag/bag.hpp"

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
};

/// Splits `[NAME=]LOCATION`. An existing path that holds '=' is taken whole.
InputSpec parse_input(const std::string& argument);

inline constexpr const char* kNoStampsWarning =
    "it has no stamps, so its rows are taken to be 0.1 s apart; --times gives them";

/// How an input was read. The warnings and `fraction_read` grow as its poses are taken.
struct InputReport {
  std::string location;
  std::string format;  ///< For people, such as "UTF-8 text, commas, columns t x y z qw qx qy qz, stamps in ns".
  std::string world_frame;
  std::string child_frame;
  std::vector<std::string> warnings;  ///< Each names its input. Complete once the source has ended.
  double fraction_read = 0.0;
  bool is_regular_file = false;  ///< Of text, which is read as its samples are taken.
  SensorKind kind = SensorKind::pose;
  std::string carrier_frame;  ///< Of a TF chain: where its last moving edge ends.
  bool named_by_topic = false;
  bool inverted = false;
  bool from_scans = false;                                 ///< Of a 2D laser.
  std::shared_ptr<const std::vector<CloudPoints>> clouds;  ///< A few of a lidar's.
};

struct OpenInputs {
  std::vector<Input> inputs;  ///< With default SensorOptions.
  std::vector<std::shared_ptr<const InputReport>> reports;
  RobotTree tree{};  ///< From the bags.
};

/// Called for each input once its final name is known and before its poses are interpreted, to apply options that
/// refer to it by name.
using InputAdjuster = std::function<void(const std::string& name, InputSpec& spec)>;

/// How bags are to be read.
struct BagReading {
  std::function<void(const char* stage, double fraction)> progress{};
  std::string python{};  ///< The one that has KISS-ICP; empty for the default.
  Workers* workers = nullptr;
  /// All that the inputs' one bag holds, if it has been read already. Its samples are taken.
  BagContents* contents = nullptr;
};

/// Opens the inputs of one run. Text streams; each bag is read once for all its topics, and once more for a
/// topic of clouds.
/// Throws Error for an unreadable input, at once or from `ObservationSource::next`.
OpenInputs open_inputs(std::vector<InputSpec> specs, const InputAdjuster& adjust = {}, const BagReading& bags = {});

}  // namespace fastcal::io
