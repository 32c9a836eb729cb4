#pragma once

#include <algorithm>

#include "model/codes.hpp"

namespace fastcal::job {

/// Takes out what a fit said of this sensor, if `is_outdated` has it so. False if that is nothing.
template <typename IsOutdated>
bool withdraw(const std::string& sensor, Result& result, const IsOutdated& is_outdated) {
  const auto goes = [&](const Diagnostic& one) {
    const std::optional<Code> code = code_named(one.code);
    return one.sensor == sensor && code && is_outdated(*code);
  };
  const std::size_t before = result.diagnostics.size();
  result.diagnostics.erase(std::remove_if(result.diagnostics.begin(), result.diagnostics.end(), goes),
                           result.diagnostics.end());
  result.warnings.clear();
  for (const Diagnostic& one : result.diagnostics) {
    if (one.severity != Severity::info) result.warnings.push_back(one.message);
  }
  return result.diagnostics.size() < before;
}

}  // namespace fastcal::job
