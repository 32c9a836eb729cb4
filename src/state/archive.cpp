#include "state/archive.hpp"

#include <array>
#include <cmath>
#include <cstring>

#include "fastcal/error.hpp"
#include "geometry/time.hpp"

namespace fastcal {
namespace {

constexpr std::string_view kMagic = "FASTCAL\n";
constexpr std::uint64_t kFormat = 1;
constexpr std::size_t kWord = 8;
constexpr std::int64_t kMaxCount = std::int64_t{1} << 56;  // Leaves room to keep counting without overflow.

void append_word(std::string& bytes, std::uint64_t bits) {
  std::array<char, kWord> encoded{};
  for (std::size_t i = 0; i < kWord; ++i) encoded[i] = static_cast<char>(bits >> (8 * i));
  bytes.append(encoded.data(), kWord);
}

std::uint64_t first_word(std::string_view bytes) {
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < kWord; ++i) bits |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << (8 * i);
  return bits;
}

/// 64-bit FNV-1a.
std::uint64_t checksum(std::string_view bytes) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return hash;
}

}  // namespace

void Archive::require(bool condition) const {
  if (reading_ && !condition) throw Error("the state is damaged: it holds a value that cannot occur");
}

void Archive::word(std::uint64_t& bits) {
  if (!reading_) return append_word(written_, bits);
  require(unread_.size() >= kWord);
  bits = first_word(unread_);
  unread_.remove_prefix(kWord);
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
  auto length = static_cast<std::int64_t>(text.size());
  within(length, 0, static_cast<std::int64_t>(unread_.size()) - static_cast<std::int64_t>(kWord));
  if (reading_) {
    text.assign(unread_.substr(0, static_cast<std::size_t>(length)));
    unread_.remove_prefix(text.size());
  } else {
    written_ += text;
  }
}

void Archive::value(Pose& pose) { (*this)(pose.translation, pose.rotation.coeffs()); }

void Archive::numbers(double* first, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) value(first[i]);
}

std::string seal_state(std::string_view payload) {
  std::string state(kMagic);
  append_word(state, kFormat);
  state += payload;
  append_word(state, checksum(state));
  return state;
}

std::string_view open_state(std::string_view state) {
  if (state.substr(0, kMagic.size()) != kMagic) throw Error("this is not a FastCal state");
  const std::size_t header = kMagic.size() + kWord;
  if (state.size() < header + kWord ||
      checksum(state.substr(0, state.size() - kWord)) != first_word(state.substr(state.size() - kWord))) {
    throw Error("the state is damaged or cut short: its checksum does not match");
  }
  const std::uint64_t format = first_word(state.substr(kMagic.size()));
  if (format != kFormat) {
    throw Error("the state has format " + std::to_string(format) + ", and this FastCal reads format " +
                std::to_string(kFormat) + ": use a newer release");
  }
  return state.substr(header, state.size() - header - kWord);
}

}  // namespace fastcal
