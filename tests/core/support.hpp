#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>

#include "core/robot.hpp"

namespace fastcal::test {

inline bool warns_of(const Result& result, const std::string& text) {
  return std::any_of(result.warnings.begin(), result.warnings.end(),
                     [&](const std::string& warning) { return warning.find(text) != std::string::npos; });
}

/// The message of the Error that `action` throws.
inline std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "(nothing was refused)";
}

#define EXPECT_REFUSED(statement, text)                          \
  {                                                              \
    const std::string message = refusal([&] { statement; });     \
    EXPECT_NE(message.find(text), std::string::npos) << message; \
  }

}  // namespace fastcal::test
