#include "read/location.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "fastcal/error.hpp"
#include "io/escape.hpp"

namespace fastcal::io {
namespace {

bool path_exists(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

/// The colon after the longest start of `location` that exists.
std::size_t find_topic_colon(const std::string& location) {
  std::size_t colon = location.rfind(':');
  while (colon != std::string::npos && !path_exists(location.substr(0, colon))) {
    colon = colon > 0 ? location.rfind(':', colon - 1) : std::string::npos;
  }
  return colon;
}

}  // namespace

bool exists(const std::string& location) {
  return path_exists(location) || find_topic_colon(location) != std::string::npos;
}

Location locate(const std::string& location) {
  if (path_exists(location)) return {location, std::nullopt};
  const std::size_t colon = find_topic_colon(location);
  if (colon == std::string::npos) return {location.substr(0, location.find(":/")), std::nullopt};
  const std::string path = location.substr(0, colon);
  const std::string rest = location.substr(colon + 1);
  if (!is_bag(path) && !rest.empty() && rest[0] != '/') return {path, std::nullopt, rest};
  if (!is_bag(path))
    throw Error(fmt::format("{}: it is not a bag, so it has no topic {}", printable(path), excerpt(rest)));
  if (rest.empty()) return {path, std::nullopt};
  const std::size_t chain = rest.find(':');
  if (chain == std::string::npos) return {path, BagSelection{rest, {}, {}}};
  const std::size_t dot = rest.find('.', chain);
  if (dot == std::string::npos || dot == chain + 1 || dot + 1 == rest.size()) {
    throw Error(fmt::format("{}: found {}, expected /tf:PARENT.CHILD", printable(path), excerpt(rest)));
  }
  return {path, BagSelection{rest.substr(0, chain), rest.substr(chain + 1, dot - chain - 1), rest.substr(dot + 1)}};
}

std::string to_location(const std::string& path, const BagSelection& selection) {
  const std::string chain = selection.child.empty() ? "" : fmt::format(":{}.{}", selection.parent, selection.child);
  return fmt::format("{}:{}{}", path, selection.topic, chain);
}

}  // namespace fastcal::io
