#pragma once

#include <map>

#include "model/input.hpp"
#include "streams/track.hpp"

namespace fastcal {

/// The start of an input, kept in memory to find its clock offset and its conventions.
class Prefix {
 public:
  /// `input` must outlive it. `unit_m` is the metres in one unit of its positions, if the user said.
  Prefix(Input& input, std::optional<double> unit_m) : input_(&input), unit_m_(unit_m) {}

  /// Reads on until it covers a few minutes, or with `longer` an hour or so. False if `go_on` stopped it.
  bool read(bool longer, const std::function<bool()>& go_on);
  /// It holds all of the input.
  [[nodiscard]] bool is_whole() const { return is_whole_; }

  [[nodiscard]] Input& input() const { return *input_; }
  [[nodiscard]] std::optional<double> unit_m() const { return unit_m_; }
  [[nodiscard]] const std::vector<Observation>& observations() const { return observations_; }
  /// For changing them, or taking them away.
  std::vector<Observation>& edit() {
    tracks_.clear();
    return observations_;
  }
  /// Its longest log, cleaned, so read. It lasts until the next call with the same convention.
  const Track& track(const Reading& reading = {});

 private:
  Input* input_;
  std::optional<double> unit_m_;
  std::vector<Observation> observations_;
  bool is_whole_ = false;
  std::map<std::pair<Convention, bool>, std::pair<Reading, Logs>> tracks_;
};

/// The next of an input's samples. Throws an Error, which names the input, for one that cannot be used.
bool read_checked(Input& input, Observation& observation);

}  // namespace fastcal
