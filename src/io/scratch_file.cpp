#include "io/scratch_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <utility>

#include "fastcal/error.hpp"
#include "io/escape.hpp"

namespace fastcal::io {

std::string scratch_folder() {
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/var/tmp";
}

ScratchFile::ScratchFile() {
  std::string path = scratch_folder() + "/fastcal-XXXXXX";
  descriptor_ = ::mkostemp(path.data(), O_CLOEXEC);
  if (descriptor_ >= 0) ::unlink(path.c_str());
}

ScratchFile::~ScratchFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

std::optional<std::uint64_t> ScratchFile::append(const void* bytes, std::size_t size) {
  if (descriptor_ < 0 || ::pwrite(descriptor_, bytes, size, static_cast<off_t>(size_)) != static_cast<ssize_t>(size))
    return std::nullopt;
  return std::exchange(size_, size_ + size);
}

void ScratchFile::read(std::uint64_t offset, void* bytes, std::size_t size) const {
  if (::pread(descriptor_, bytes, size, static_cast<off_t>(offset)) != static_cast<ssize_t>(size))
    throw Error("a temporary file in " + printable(scratch_folder()) + " cannot be read back");
}

}  // namespace fastcal::io
