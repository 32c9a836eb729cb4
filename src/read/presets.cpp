#include "read/presets.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "fastcal/error.hpp"
#include "io/escape.hpp"

namespace fastcal::io {
namespace {

constexpr std::string_view kDefaultPreset = "default";
constexpr std::string_view kPaperPreset = "paper";

}  // namespace

std::vector<std::string_view> preset_names() { return {kDefaultPreset, kPaperPreset}; }

RigConfig preset_config(const std::optional<std::string>& name) {
  RigConfig config;
  if (name == kPaperPreset) {
    config.options = Options::paper();
    config.paper_preset = true;
  } else if (name && name != kDefaultPreset) {
    throw Error(
        fmt::format("there is no preset {}; the presets are {}", excerpt(*name), fmt::join(preset_names(), " and ")));
  }
  return config;
}

}  // namespace fastcal::io
