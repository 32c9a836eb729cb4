#include "read/yaml/document.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <optional>

#include "io/escape.hpp"
#include "read/text/cells.hpp"
#include "read/text/choices.hpp"
#include "read/yaml/values.hpp"

namespace fastcal::io::yaml {
namespace {

constexpr std::size_t kMaxConfigBytes = std::size_t{256} * 1024;  // A full rig takes a tenth of this.

}  // namespace

LocatedError Document::error(const YAML::Mark& mark, const std::string& message) const {
  return LocatedError(file_.error(message, static_cast<std::size_t>(std::max(mark.line, 0)) + 1));
}

void Document::read_map(const YAML::Node& map, const Keys& keys) const {
  std::vector<std::string_view> names;
  for (const auto& key : keys) names.push_back(key.first);
  if (!map.IsMap()) throw error(map.Mark(), fmt::format("expected 'key: value' for any of {}", fmt::join(names, ", ")));
  std::vector<std::optional<std::pair<YAML::Mark, YAML::Node>>> found(keys.size());
  for (const auto& entry : map) {
    at(entry.first.Mark(), "the key ", [&] {
      auto& slot = found[choose(to_text(entry.first), names)];
      if (slot)
        throw Error(
            fmt::format("{} is given twice, first on line {}", excerpt(entry.first.Scalar()), slot->first.line + 1));
      slot.emplace(entry.first.Mark(), entry.second);
    });
  }
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (found[i]) at(found[i]->first, fmt::format("{}: ", names[i]), [&] { keys[i].second(found[i]->second); });
  }
}

YAML::Node Document::load(const char* noun) {
  std::string text;
  bool has_content = false;
  bool closed = false;  // yaml-cpp would pass over a second document.
  for (std::string_view line; file_.next_line(line);) {
    if (!has_content && line.substr(0, 5) == "%YAML") line = {};  // OpenCV writes this in a way of its own.
    const bool is_marker = line.substr(0, 3) == "---" || line.substr(0, 3) == "...";
    const bool is_content = !is_marker && !trimmed(line).empty() && !is_comment(line);
    if (closed && is_content && text.find("```") == std::string::npos)
      throw file_.error("found a second document, expected one", file_.lines_read());
    closed = closed || (has_content && is_marker);
    has_content = has_content || is_content;
    text.append(line).append("\n");
    if (text.size() > kMaxConfigBytes)
      throw file_.error(fmt::format("a {} has at most {} bytes", noun, kMaxConfigBytes));
  }
  if (!has_content) throw file_.error(fmt::format("the {} is empty", noun), 1);
  try {
    return YAML::Load(text);
  } catch (const YAML::Exception& exception) {
    const bool has_odd_blanks = text.find('\t') != std::string::npos || text.find("\xC2\xA0") != std::string::npos;
    const bool has_fence = text.find("```") != std::string::npos;
    throw error(exception.mark,
                "not valid YAML: " + printable(exception.msg) +
                    (has_fence ? "; the file has a Markdown fence (```), which must go" : "") +
                    (has_odd_blanks ? "; the file has tabs or no-break spaces, and YAML wants plain spaces" : ""));
  }
}

void Document::at(const YAML::Mark& mark, const std::string& context, const std::function<void()>& action) const {
  try {
    action();
  } catch (const LocatedError&) {
    throw;
  } catch (const Error& cause) {
    throw error(mark, context + cause.what());
  }
}

}  // namespace fastcal::io::yaml
