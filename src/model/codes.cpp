#include "model/codes.hpp"

#include <array>

namespace fastcal {
namespace {

struct CodeRow {
  const char* name;
  Severity severity;
  Effect effect;
};

#define FASTCAL_ROW(name, severity, effect) CodeRow{#name, Severity::severity, Effect::effect},
constexpr std::array kCodeRows{FASTCAL_CODES(FASTCAL_ROW)};
#undef FASTCAL_ROW

const CodeRow& row_of(Code code) { return kCodeRows[static_cast<std::size_t>(code)]; }

}  // namespace

const char* to_string(Severity severity) {
  return severity == Severity::info ? "info" : severity == Severity::warning ? "warning" : "error";
}

const char* to_string(Status status) {
  return std::array{"insufficient_motion", "converging", "converged", "inconsistent"}[static_cast<std::size_t>(status)];
}

const char* to_string(SensorKind kind) {
  return std::array{"pose", "position", "orientation", "imu", "gyro"}[static_cast<std::size_t>(kind)];
}

const char* to_string(Code code) { return row_of(code).name; }
Severity severity_of(Code code) { return row_of(code).severity; }
Effect effect_of(Code code) { return row_of(code).effect; }

std::optional<Code> code_named(std::string_view name) {
  for (std::size_t i = 0; i < kCodeRows.size(); ++i) {
    if (name == kCodeRows[i].name) return static_cast<Code>(i);
  }
  return std::nullopt;
}

Status status_after(Status status, Code code) {
  const Effect effect = effect_of(code);
  if (effect == Effect::inconsistent || status == Status::inconsistent) return Status::inconsistent;
  if (effect == Effect::insufficient_motion) return Status::insufficient_motion;
  return effect == Effect::converging && status == Status::converged ? Status::converging : status;
}

}  // namespace fastcal
