#pragma once

// What the user said about a rig: a config file, and flags or arguments that override it.

#include <optional>
#include <string>
#include <vector>

#include "fastcal/calibrate.hpp"
#include "read/config.hpp"
#include "rig/cameras.hpp"

namespace fastcal::job {

/// Overrides for one input, or with no name for all that they can apply to. Empty members change nothing.
struct Override {
  /// A number pins the value; an empty one has it estimated.
  using PinnedOrAuto = std::optional<double>;

  std::string name;
  std::optional<Pose> guess;
  std::optional<PinnedOrAuto> time_offset;
  std::optional<PinnedOrAuto> scale;
  std::optional<double> memory_s;
  std::optional<double> unit_m;
  std::optional<std::string> columns;
  std::optional<std::string> times;
  std::optional<std::string> intrinsics;  ///< A file. Its name may also be a topic or a frame.
  std::optional<std::string> joint;       ///< It takes the correction: a joint, or its child link.
  bool invert = false;
  std::optional<std::string> kind{};  ///< One of `input_kinds`.
};

struct Tuning {
  std::string config;                 ///< A YAML file; empty for none.
  std::optional<std::string> preset;  ///< "default" or "paper".
  std::optional<Options> options;     ///< Replaces all the tuning values of the config and the preset.
  std::optional<Admission> admission;
  bool online = false;
  bool eye_to_hand = false;
  std::string board;  ///< As `parse_board` takes it; empty for none.
  /// An earlier result. Its estimates are guesses that outrank the config's, and give way to overrides.
  std::optional<Result> earlier;
  std::string earlier_path;         ///< Where it was read from, if from a file.
  std::vector<Override> overrides;  ///< Named ones outrank unnamed ones, and later ones earlier ones.
};

/// The config with the overrides laid over it.
class Settings {
 public:
  explicit Settings(const Tuning& tuning);

  [[nodiscard]] const io::RigConfig& config() const { return config_; }
  [[nodiscard]] const Options& options() const { return config_.options; }
  /// The same, for a rig with this reference.
  [[nodiscard]] Options options_for(const std::string& reference) const;
  [[nodiscard]] Mode mode() const { return config_.online || config_.paper_preset ? Mode::online : Mode::refined; }

  /// The config's entry of that name, be it the reference or a sensor; null when there is none.
  [[nodiscard]] const io::SensorConfig* find(const std::string& name) const;
  [[nodiscard]] SensorOptions sensor_options(const std::string& name) const;
  /// An override gives it one.
  [[nodiscard]] bool has_own_guess(const std::string& name) const;
  /// Those of the earlier result that stand as guesses.
  [[nodiscard]] const std::vector<Estimate>& earlier_estimates() const { return earlier_.sensors; }
  /// Throws Error when that result is of another rig than these inputs, and tells of its sensors that they lack.
  void check_earlier(const std::vector<std::string>& names, Findings& findings) const;
  void check_earlier_reference(const std::string& name) const;
  /// The override that names a joint for this input; null when there is none.
  [[nodiscard]] const Override* joint_for(const std::string& name) const;
  void adjust_reading(const std::string& name, io::InputSpec& spec) const;

  /// Reads the files. A calibration that is named after one of `inputs` also goes by its topic.
  [[nodiscard]] io::CameraRules camera_rules(const std::vector<io::InputSpec>& inputs) const;
  /// Throws Error when a calibration is named after none of these inputs, and after no camera of these bags.
  void check_cameras(const std::vector<std::string>& names, const std::vector<io::BagContents>& bags) const;

  /// Throws Error when a setting that describes a sensor relative to the reference could not hold with this one.
  void check_reference(const std::string& name) const;
  /// A name that an override refers to and that is not among `names`.
  [[nodiscard]] std::optional<std::string> unknown_name(const std::vector<std::string>& names) const;
  /// Throws Error when there is such a name.
  void check_names(const std::vector<std::string>& names) const;

 private:
  io::RigConfig config_;
  Result earlier_;
  std::vector<Override> overrides_;  ///< In rising rank.
};

}  // namespace fastcal::job
