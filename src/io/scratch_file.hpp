#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace fastcal::io {

/// TMPDIR, or else /var/tmp, since /tmp is often held in memory.
std::string scratch_folder();

/// A temporary file with no name, so that its space comes back however the program ends.
class ScratchFile {
 public:
  ScratchFile();
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile();

  /// Returns where the bytes begin. Nothing when the file could not be made, or the disk is full.
  std::optional<std::uint64_t> append(const void* bytes, std::size_t size);
  /// Throws Error when they cannot be read back.
  void read(std::uint64_t offset, void* bytes, std::size_t size) const;

 private:
  int descriptor_;
  std::uint64_t size_ = 0;
};

}  // namespace fastcal::io
