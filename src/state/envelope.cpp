#include "state/envelope.hpp"

#include "fastcal/error.hpp"
#include "state/archive.hpp"
#include "state/format_1.hpp"

namespace fastcal {
namespace {

constexpr std::string_view kMagic = "FASTCAL\n";
constexpr std::uint64_t kFormat = 2;

/// 64-bit FNV-1a.
std::uint64_t checksum(std::string_view bytes) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return hash;
}

std::uint64_t first_word(std::string_view bytes) {
  std::uint64_t bits = 0;
  Archive(bytes).word(bits);
  return bits;
}

}  // namespace

std::string seal_state(std::string_view payload) {
  Archive archive;
  archive.put_words(kMagic);
  std::uint64_t format = kFormat;
  archive.word(format);
  archive.put_words(payload);
  std::uint64_t sum = checksum(archive.written());
  archive.word(sum);
  return archive.written();
}

std::string open_state(std::string_view state) {
  if (state.substr(0, kMagic.size()) != kMagic) throw Error("this is not a FastCal state");
  const std::size_t header = kMagic.size() + sizeof kFormat;
  const std::size_t trailer = state.size() - sizeof kFormat;
  if (trailer < header || checksum(state.substr(0, trailer)) != first_word(state.substr(trailer))) {
    throw Error("the state is damaged or cut short: its checksum does not match");
  }
  const std::string_view payload = state.substr(header, trailer - header);
  const std::uint64_t format = first_word(state.substr(kMagic.size()));
  if (format == 1) return migrate_format_1(payload);
  if (format == kFormat) return std::string(payload);
  throw Error("the state has format " + std::to_string(format) + ", and this FastCal reads formats up to " +
              std::to_string(kFormat) + ": use a newer release");
}

}  // namespace fastcal
