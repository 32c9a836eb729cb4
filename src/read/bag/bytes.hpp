#pragma once

// Bytes read once, front to back, through layers that stack: a file, a slice of it, a decompressor, a checksum.

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "read/bag/limits.hpp"

namespace fastcal::io::bag {

/// The bytes break the format's rules. Readers catch this and keep what is whole; any other Error is a refusal.
class Damaged : public Error {
 public:
  using Error::Error;
};

/// The file ends too early.
class CutOff : public Damaged {
 public:
  CutOff() : Damaged("the file ends early") {}
};

template <typename Unsigned>
Unsigned from_little_endian(const char* bytes) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < sizeof(Unsigned); ++i) {
    value |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << (8 * i);
  }
  return static_cast<Unsigned>(value);
}

class ByteSource {
 public:
  ByteSource() = default;
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;
  virtual ~ByteSource() = default;

  /// Reads from 1 to `size` bytes, or none at the end.
  std::size_t read_some(char* out, std::size_t size);
  std::uint64_t skip_some(std::uint64_t size);
  /// Throws what it means to need more than this source has.
  virtual void ran_out() const = 0;
  /// Throws if it is already certain that `size` more bytes do not fit.
  virtual void expect(std::uint64_t /*size*/) const {}

  [[nodiscard]] std::uint64_t position() const { return position_; }
  void read(char* out, std::size_t size);
  void skip(std::uint64_t size);
  /// Memory grows with the bytes that arrive, not with the size that was claimed.
  std::string text(std::uint64_t size, const Limit& limit);
  std::string rest(const Limit& limit);

  template <typename Unsigned>
  Unsigned number() {
    std::array<char, sizeof(Unsigned)> bytes{};
    read(bytes.data(), bytes.size());
    return from_little_endian<Unsigned>(bytes.data());
  }

 protected:
  virtual std::size_t produce(char* out, std::size_t size) = 0;
  virtual std::uint64_t discard(std::uint64_t size);
  void set_position(std::uint64_t position) { position_ = position; }

 private:
  std::uint64_t position_ = 0;
};

/// A regular file, in which skipping costs nothing.
class File final : public ByteSource {
 public:
  explicit File(const std::string& path);
  /// The same file, with a position of its own. It may outlive the original.
  explicit File(const File* original);
  ~File() override;

  [[nodiscard]] std::uint64_t size() const { return size_; }
  void seek(std::uint64_t position);
  void ran_out() const override { throw CutOff(); }

 private:
  std::size_t produce(char* out, std::size_t size) override;
  std::uint64_t discard(std::uint64_t size) override;
  std::size_t read_here(char* out, std::size_t size) const;

  std::vector<char> buffer_;
  std::uint64_t buffer_start_ = 0;
  std::size_t buffered_ = 0;
  std::uint64_t size_ = 0;
  int descriptor_;
};

/// Bytes in memory, which must outlive the source.
class Memory final : public ByteSource {
 public:
  explicit Memory(std::string_view bytes) : bytes_(bytes) {}
  void ran_out() const override { throw Damaged("the data ends early"); }

 private:
  std::size_t produce(char* out, std::size_t size) override { return bytes_.copy(out, size, position()); }

  std::string_view bytes_;
};

/// The next `size` bytes of another source.
class Slice final : public ByteSource {
 public:
  Slice(ByteSource& whole, std::uint64_t size) : whole_(whole), size_(size) { whole.expect(size); }

  [[nodiscard]] std::uint64_t remaining() const { return size_ - position(); }
  void skip_rest() { skip(remaining()); }
  void ran_out() const override { throw Damaged("a record is shorter than its contents"); }
  void expect(std::uint64_t size) const override {
    if (size > remaining()) ran_out();
  }

 private:
  std::size_t produce(char* out, std::size_t size) override;
  std::uint64_t discard(std::uint64_t size) override;

  ByteSource& whole_;
  std::uint64_t size_;
};

/// Passes bytes on, and keeps their CRC-32.
class Checksummed final : public ByteSource {
 public:
  explicit Checksummed(ByteSource& input) : input_(input) {}

  [[nodiscard]] std::uint32_t crc() const { return crc_; }
  void ran_out() const override { input_.ran_out(); }

 private:
  std::size_t produce(char* out, std::size_t size) override;

  ByteSource& input_;
  std::uint32_t crc_ = 0;
};

}  // namespace fastcal::io::bag
