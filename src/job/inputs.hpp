#pragma once

// From what the user typed to pose sources.

#include "job/recording.hpp"
#include "model/input.hpp"
#include "read/input_spec.hpp"
#include "read/sample_source.hpp"

namespace fastcal::io {

/// Splits `[NAME=]LOCATION`. An existing path that holds '=' is taken whole.
InputSpec parse_input(const std::string& argument);

struct OpenInputs {
  std::vector<Input> inputs;  ///< With default SensorOptions.
  std::vector<std::shared_ptr<const InputReport>> reports;
  std::vector<BagContents> bags{};  ///< Without their streams.

  /// About the bags, then about each input, as far as they have been read.
  [[nodiscard]] Findings findings() const;
};

/// Called for each input once its final name is known and before its poses are interpreted, to apply options that
/// refer to it by name.
using InputAdjuster = std::function<void(const std::string& name, InputSpec& spec)>;

/// Opens the inputs of one run. Text streams; each bag is read once for all its topics, and once more for a
/// topic of clouds.
/// Throws Error for an unreadable input, at once or from `ObservationSource::next`.
OpenInputs open_inputs(std::vector<InputSpec> specs, const InputAdjuster& adjust = {}, const BagReading& bags = {});

/// Moves a stream's poses into a source, and describes the stream in `report`.
RawInput take_stream(SensorStream& stream, const BagContents& bag, InputReport& report);

}  // namespace fastcal::io
