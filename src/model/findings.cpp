#include "model/findings.hpp"

namespace fastcal {

std::string spell_as_option(const Remedy& remedy) {
  if (remedy.setting > Setting::unit) return "";
  const std::string name = remedy.setting == Setting::time_offset ? "time_offset"
                           : remedy.setting == Setting::scale     ? "scale"
                                                                  : "unit";
  return "the option " + name + (remedy.input.empty() ? "" : " of " + remedy.input) +
         (remedy.value.empty() ? "" : " set to " + remedy.value);
}

std::string message_of(const Finding& finding, Spelling spell) {
  std::string message = finding.sentence;
  for (const Remedy& remedy : finding.remedies) {
    if (const std::string setting = spell(remedy); !setting.empty()) message += remedy.lead + setting;
  }
  return message;
}

std::vector<std::string> messages_of(const Findings& findings, Spelling spell) {
  std::vector<std::string> messages;
  messages.reserve(findings.size());
  for (const Finding& finding : findings) messages.push_back(message_of(finding, spell));
  return messages;
}

void add_diagnostics(const Findings& findings, Result& result, Spelling spell) {
  for (const Finding& finding : findings) {
    const Diagnostic& added = result.diagnostics.emplace_back(
        Diagnostic{to_string(finding.code), severity_of(finding.code),
                   finding.sensor.empty() ? std::nullopt : std::optional(finding.sensor), message_of(finding, spell)});
    if (added.severity != Severity::info) result.warnings.push_back(added.message);
  }
}

void apply_to_status(const Findings& findings, Result& result) {
  for (Estimate& estimate : result.sensors) {
    for (const Finding& finding : findings) {
      if (finding.sensor.empty() || finding.sensor == result.reference || finding.sensor == estimate.name)
        estimate.status = status_after(estimate.status, finding.code);
    }
  }
}

}  // namespace fastcal
