#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>

#include "core/robot.hpp"

namespace fastcal::test {

inline bool has_code(const Result& result, const std::string& code) {
  return std::any_of(result.diagnostics.begin(), result.diagnostics.end(),
                     [&](const Diagnostic& one) { return one.code == code; });
}

inline bool warns_of(const Result& result, const std::string& text) {
  return std::any_of(result.warnings.begin(), result.warnings.end(),
                     [&](const std::string& warning) { return warning.find(text) != std::string::npos; });
}

/// A Miss leaves out what is held, so this first checks that only the height is, and on a plane only.
inline Miss miss_but_height(const Estimate& estimate, const sim::Scenario& scenario, std::size_t sensor = 1) {
  const bool planar = scenario.motion != sim::Motion::handheld;
  EXPECT_EQ(estimate.held.size(), planar ? 1U : 0U);
  EXPECT_NEAR(held_share(estimate, scenario.up_in_reference(scenario.duration_s), Vector3::Zero()), planar ? 1.0 : 0.0,
              0.01);
  return {estimate, scenario, sensor};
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
