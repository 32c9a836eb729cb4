#include "state/archive.hpp"

#include <array>
#include <cmath>
#include <cstring>

#include "fastcal/error.hpp"
#include "geometry/time.hpp"

namespace fastcal {
namespace {

constexpr std::size_t kWord = 8;
constexpr std::int64_t kMaxCount = std::int64_t{1} << 56;  // Leaves room to keep counting without overflow.

}  // namespace

void Archive::require(bool condition) const {
  if (reading_ && !condition) throw Error("the state is damaged: it holds a value that cannot occur");
}

std::string_view Archive::take_words(std::int64_t count) {
  require(count >= 0 && static_cast<std::size_t>(count) <= unread_.size() / kWord);
  const std::string_view words = unread_.substr(0, static_cast<std::size_t>(count) * kWord);
  unread_.remove_prefix(words.size());
  return words;
}

void Archive::word(std::uint64_t& bits) {
  if (reading_) {
    const std::string_view bytes = take_words(1);
    bits = 0;
    for (std::size_t i = 0; i < kWord; ++i) bits |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << (8 * i);
  } else {
    std::array<char, kWord> bytes{};
    for (std::size_t i = 0; i < kWord; ++i) bytes[i] = static_cast<char>(bits >> (8 * i));
    written_.append(bytes.data(), kWord);
  }
}

void Archive::value(double& number) {
  if (!reading_ && !std::isfinite(number))
    throw Error("the state holds a number that is not finite, so it was not saved");
  std::uint64_t bits = 0;
  std::memcpy(&bits, &number, kWord);
  word(bits);
  if (reading_) std::memcpy(&number, &bits, kWord);
  require(std::isfinite(number));
}

void Archive::within(std::int64_t& number, std::int64_t lowest, std::int64_t highest) {
  auto bits = static_cast<std::uint64_t>(number);
  word(bits);
  if (reading_) number = static_cast<std::int64_t>(bits);
  require(number >= lowest && number <= highest);
}

void Archive::value(std::int64_t& count) { within(count, 0, kMaxCount); }
void Archive::stamp(Stamp& stamp_ns) { within(stamp_ns, -kMaxStamp, kMaxStamp); }

void Archive::value(bool& flag) {
  std::int64_t number = flag ? 1 : 0;
  within(number, 0, 1);
  if (reading_) flag = number == 1;
}

void Archive::value(std::string& text) {
  if (!reading_) return append_text(text);
  text = take_text();
}

void Archive::value(Pose& pose) { (*this)(pose.translation, pose.rotation.coeffs()); }

void Archive::numbers(double* first, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) value(first[i]);
}

// Text is its length in bytes, then the bytes. A block is two texts: its tag and its contents.
void Archive::append_text(std::string_view text) {
  auto length = static_cast<std::int64_t>(text.size());
  value(length);
  written_ += text;
}

std::string_view Archive::take_text() {
  std::int64_t length = 0;
  within(length, 0, static_cast<std::int64_t>(unread_.size()) - static_cast<std::int64_t>(kWord));
  const std::string_view text = unread_.substr(0, static_cast<std::size_t>(length));
  unread_.remove_prefix(text.size());
  return text;
}

void Archive::append_block(std::string_view tag, std::string_view bytes) {
  append_text(tag);
  append_text(bytes);
}

std::optional<std::string_view> Archive::find(std::string_view tag) const {
  for (Archive rest(unread_); !rest.exhausted();) {
    const bool found = rest.take_text() == tag;
    const std::string_view bytes = rest.take_text();
    if (found) return bytes;
  }
  return std::nullopt;
}

}  // namespace fastcal
