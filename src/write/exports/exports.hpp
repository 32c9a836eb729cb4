#pragma once

// A result in the forms that other tools read.

#include <string>
#include <string_view>
#include <vector>

#include "fastcal/result.hpp"

namespace fastcal::io {

struct Export {
  std::string text;
  std::vector<std::string> warnings{};  ///< Of what the form cannot carry.
  std::vector<std::string> omitted{};   ///< Sensors of a type that the form has no place for.
};

std::vector<std::string> export_forms();

/// Throws Error for an unknown form, and for one that needs a sensor which the result lacks.
Export export_as(const Result& result, std::string_view form);

}  // namespace fastcal::io
