#pragma once

// From a YAML node to a value. Each throws an Error that says what it found and expected, but not where.

#include <yaml-cpp/yaml.h>

#include <optional>
#include <string>

#include "fastcal/options.hpp"

namespace fastcal::io::yaml {

std::string to_text(const YAML::Node& node);
/// Text, or a list of words.
std::string to_words(const YAML::Node& node);

void assign(const YAML::Node& node, double& value);
/// "auto" empties it.
void assign(const YAML::Node& node, std::optional<double>& value);
void assign(const YAML::Node& node, int& value);
void assign(const YAML::Node& node, bool& value);
void assign(const YAML::Node& node, Admission& value);

}  // namespace fastcal::io::yaml
