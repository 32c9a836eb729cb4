#pragma once

// Where the inputs are in the robot's tree, and what the tree then says about them.

#include "raw/tree.hpp"
#include "read/input_spec.hpp"

namespace fastcal::io {

/// The frame that is added below one whose pictures are not in its own axes.
inline std::string optical_twin(const std::string& frame) { return frame + "_as_optical"; }

struct PlacedInput {
  std::string name;
  const InputReport* report;
  bool found_inverted = false;  ///< By the estimator, on top of what the report says.
  std::optional<Pose> given_guess{};
  std::string given_joint{};  ///< A joint or its child link, that is to take the correction.
  bool joint_named = true;    ///< It was given for this very input, not for all that it can apply to.

  // Set by Placement.
  std::string measured{};     ///< Whose motion the samples are.
  std::string mounted{};      ///< The sensor's own frame. It differs when a driver moved the samples, by the tree.
  std::string world{};        ///< The frame that the samples are in, if they say.
  std::string joint_child{};  ///< Of `given_joint`.
  bool is_swapped = false;    ///< Inverting the samples has swapped their two frames.

  [[nodiscard]] bool has_no_frame() const { return report->named_by_topic && !is_swapped; }
};

/// Inputs are numbered with the reference at 0. The tree must outlive this.
class Placement {
 public:
  /// Throws Error for an input that only repeats the tree, and for a given joint that does not hold its input.
  Placement(const RobotTree& tree, std::string tf_prefix, std::vector<PlacedInput> inputs);

  [[nodiscard]] const RobotTree& tree() const { return tree_; }
  [[nodiscard]] const std::string& tf_prefix() const { return tf_prefix_; }
  [[nodiscard]] const std::vector<PlacedInput>& inputs() const { return inputs_; }

  /// T_reference_sensor, as the user gave it or else as the tree has it.
  [[nodiscard]] std::optional<Pose> guess(std::size_t sensor) const;
  /// Of the reference above the floor, if the tree has a footprint.
  [[nodiscard]] std::optional<double> reference_height() const;
  /// For a 2D laser: from its frame to that of a level laser in its place, as it is said to be tilted.
  [[nodiscard]] std::optional<Quaternion> R_level_laser(std::size_t input) const;
  /// The child of a joint that moves between the two inputs; empty if the tree shows none.
  [[nodiscard]] std::string moving_joint_between(std::size_t input, std::size_t other) const;

 private:
  [[nodiscard]] std::string frame_named(const std::string& name) const;
  void find_frames(PlacedInput& input) const;
  void find_joint(PlacedInput& input) const;
  [[nodiscard]] bool is_world(const std::string& frame) const;

  const RobotTree& tree_;
  std::string tf_prefix_;
  std::vector<PlacedInput> inputs_;
};

}  // namespace fastcal::io
