#pragma once

// Diagnostics before a front end has worded their remedies.

#include <string>
#include <vector>

#include "model/codes.hpp"

namespace fastcal {

enum class Setting { time_offset, scale, unit, invert, columns, eye_to_hand, kind };

/// A setting that would settle a finding.
struct Remedy {
  std::string lead;  ///< The words before it, such as ". Pin that with ".
  Setting setting;
  std::string input{};  ///< Empty for all.
  std::string value{};  ///< Empty when it is the user's to know.
};

struct Finding {
  Code code;
  std::string sensor;  ///< Empty when it concerns no one sensor.
  std::string sentence;
  std::vector<Remedy> remedies{};
};
using Findings = std::vector<Finding>;

/// Adds findings about one sensor, as "sensor: clause".
struct FindingsAbout {
  const std::string& sensor;
  Findings& findings;

  void operator()(Code code, const std::string& clause, std::vector<Remedy> remedies = {}) const {
    findings.push_back({code, sensor, sensor + ": " + clause, std::move(remedies)});
  }
};

/// How a front end writes a setting. Empty for one that it does not offer, which leaves the remedy out.
using Spelling = std::string (*)(const Remedy&);
/// For users of `SensorOptions`.
std::string spell_as_option(const Remedy& remedy);

std::string message_of(const Finding& finding, Spelling spell = spell_as_option);
std::vector<std::string> messages_of(const Findings& findings, Spelling spell = spell_as_option);

/// Appends them to the result's diagnostics, and all but the information to its warnings.
void add_diagnostics(const Findings& findings, Result& result, Spelling spell = spell_as_option);
/// Lowers each sensor's status to what follows from the findings about it, about the reference or about the whole rig.
void apply_to_status(const Findings& findings, Result& result);

}  // namespace fastcal
