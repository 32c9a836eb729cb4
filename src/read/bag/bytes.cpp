#include "read/bag/bytes.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <isa-l/crc.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

namespace fastcal::io::bag {
namespace {

/// Small enough that stepping over a chunk reads little of it, and large enough to make system calls rare.
constexpr std::size_t kBlockBytes = 32768;
constexpr std::size_t kSkippedBytes = 8 * kBlockBytes;  // Still within the cache when they are checksummed.

[[noreturn]] void throw_unreadable() { throw Error("cannot be read: " + std::generic_category().message(errno)); }

}  // namespace

void Limit::refuse(std::uint64_t amount) const {
  throw Error(fmt::format("{} {}, where the limit is {}", amount, what, most));
}

std::size_t ByteSource::read_some(char* out, std::size_t size) {
  const std::size_t count = size == 0 ? 0 : produce(out, size);
  position_ += count;
  return count;
}

std::uint64_t ByteSource::skip_some(std::uint64_t size) {
  const std::uint64_t count = size == 0 ? 0 : discard(size);
  position_ += count;
  return count;
}

std::uint64_t ByteSource::discard(std::uint64_t size) {
  std::array<char, kSkippedBytes> ignored;
  return produce(ignored.data(), std::min<std::uint64_t>(size, ignored.size()));
}

void ByteSource::read(char* out, std::size_t size) {
  for (std::size_t done = 0; done < size;) {
    const std::size_t count = read_some(out + done, size - done);
    if (count == 0) ran_out();
    done += count;
  }
}

void ByteSource::skip(std::uint64_t size) {
  while (size > 0) {
    const std::uint64_t count = skip_some(size);
    if (count == 0) ran_out();
    size -= count;
  }
}

std::string ByteSource::text(std::uint64_t size, const Limit& limit) {
  expect(size);
  limit.check(size);
  std::string result;
  while (result.size() < size) {
    const std::size_t done = result.size();
    result.resize(std::min<std::uint64_t>(size, done + kBlockBytes));
    read(result.data() + done, result.size() - done);
  }
  return result;
}

std::string ByteSource::rest(const Limit& limit) {
  std::string result;
  std::array<char, kBlockBytes> block;
  while (const std::size_t count = read_some(block.data(), block.size())) {
    limit.check(result.size() + count);
    result.append(block.data(), count);
  }
  return result;
}

// O_NONBLOCK, so that opening a pipe by mistake does not wait for a writer.
File::File(const std::string& path)
    : buffer_(kBlockBytes), descriptor_(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
  if (descriptor_ < 0) throw_unreadable();
  struct stat status {};
  if (::fstat(descriptor_, &status) != 0 || !S_ISREG(status.st_mode)) {
    ::close(descriptor_);
    throw Error("is not a regular file");
  }
  size_ = static_cast<std::uint64_t>(status.st_size);
}

File::File(const File* original)
    : buffer_(kBlockBytes), size_(original->size_), descriptor_(::fcntl(original->descriptor_, F_DUPFD_CLOEXEC, 0)) {}

File::~File() { ::close(descriptor_); }

void File::seek(std::uint64_t position) {
  if (position > size_) ran_out();
  set_position(position);
}

std::size_t File::read_here(char* out, std::size_t size) const {
  // A recorder may still be writing: the file ends where it did when it was opened.
  const std::size_t wanted = std::min<std::uint64_t>(size, size_ - position());
  ssize_t count = 0;
  do {
    count = ::pread(descriptor_, out, wanted, static_cast<off_t>(position()));
  } while (count < 0 && errno == EINTR);
  if (count < 0) throw_unreadable();
  return static_cast<std::size_t>(count);
}

std::size_t File::produce(char* out, std::size_t size) {
  if (position() < buffer_start_ || position() >= buffer_start_ + buffered_) {
    if (size >= buffer_.size()) return read_here(out, size);
    buffered_ = read_here(buffer_.data(), buffer_.size());
    buffer_start_ = position();
  }
  return std::string_view(buffer_.data(), buffered_).copy(out, size, position() - buffer_start_);
}

std::uint64_t File::discard(std::uint64_t size) { return std::min(size, size_ - position()); }

std::size_t Slice::produce(char* out, std::size_t size) {
  if (remaining() == 0) return 0;
  const std::size_t count = whole_.read_some(out, std::min<std::uint64_t>(size, remaining()));
  if (count == 0) whole_.ran_out();
  return count;
}

std::uint64_t Slice::discard(std::uint64_t size) {
  if (remaining() == 0) return 0;
  const std::uint64_t count = whole_.skip_some(std::min(size, remaining()));
  if (count == 0) whole_.ran_out();
  return count;
}

std::size_t Checksummed::produce(char* out, std::size_t size) {
  const std::size_t count = input_.read_some(out, size);
  // Most of a bag's bytes pass through here, and ISA-L's is faster than copying them.
  crc_ = crc32_gzip_refl(crc_, reinterpret_cast<const unsigned char*>(out), count);
  return count;
}

}  // namespace fastcal::io::bag
