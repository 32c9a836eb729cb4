#include "read/xml_repair.hpp"

#include <algorithm>

#include "read/text/cells.hpp"

namespace fastcal::io {
namespace {

constexpr std::string_view kXmlBlanks = " \t\r\n";

/// The length of `text` up to and with `end`, or all of it.
std::size_t length_through(std::string_view text, std::string_view end) {
  const std::size_t found = text.find(end, 2);
  return found == std::string_view::npos ? text.size() : found + end.size();
}

}  // namespace

RepairedXml::RepairedXml(std::string_view original)
    : rest_(original), has_entities_(original.find("<!ENTITY") != std::string_view::npos) {
  while (!rest_.empty()) {
    if (starts_with(rest_, "<!--")) {
      blank_through("-->");
    } else if (starts_with(rest_, "<?")) {
      blank_through(">");
    } else if (starts_with(rest_, "<![CDATA[")) {
      blank_through("]]>");
    } else if (starts_with(rest_, "<!")) {
      copy(length_through(rest_, ">"));
    } else if (rest_[0] == '<') {
      copy_tag();
    } else {
      copy_character();
    }
  }
}

std::size_t RepairedXml::original_place(std::size_t place) const {
  return place -
         static_cast<std::size_t>(std::lower_bound(inserted_.begin(), inserted_.end(), place) - inserted_.begin());
}

void RepairedXml::copy(std::size_t count) {
  text_ += rest_.substr(0, count);
  rest_.remove_prefix(std::min(count, rest_.size()));
}

void RepairedXml::insert(std::string_view added) {
  for (const char c : added) {
    inserted_.push_back(text_.size());
    text_ += c;
  }
}

void RepairedXml::blank_through(std::string_view end) {
  const std::size_t count = length_through(rest_, end);
  for (const char c : rest_.substr(0, count)) text_ += c == '\n' ? c : ' ';
  rest_.remove_prefix(count);
}

/// Of text or of a value.
void RepairedXml::copy_character() {
  const char c = rest_[0];
  const auto follows = [&](std::string_view reference) { return starts_with(rest_, reference); };
  const bool is_bare = c == '&' && !has_entities_ && !follows("&#") && !follows("&amp;") && !follows("&lt;") &&
                       !follows("&gt;") && !follows("&quot;") && !follows("&apos;");
  copy(1);
  if (c == '<') text_.back() = '&';
  if (c == '<' || is_bare) insert(is_bare ? "amp;" : "lt;");
  if (static_cast<unsigned char>(c) < ' ' && kXmlBlanks.find(c) == std::string_view::npos) text_.back() = ' ';
}

void RepairedXml::copy_tag() {
  while (!rest_.empty() && rest_[0] != '>') {
    const bool value_follows = rest_[0] == '=';
    copy(1);
    if (value_follows) copy_value();
  }
  copy(1);
}

/// It may lack its quotes, or the blank before the next attribute.
void RepairedXml::copy_value() {
  copy(rest_.find_first_not_of(kXmlBlanks));
  if (!rest_.empty() && (rest_[0] == '"' || rest_[0] == '\'')) {
    const char quote = rest_[0];
    for (copy(1); !rest_.empty() && rest_[0] != quote;) copy_character();
    copy(1);
  } else {
    insert("\"");
    copy(rest_.find_first_of(" \t\r\n/>"));
    insert("\"");
  }
  insert(" ");
}

}  // namespace fastcal::io
