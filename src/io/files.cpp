#include "io/files.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>

#include "fastcal/error.hpp"
#include "io/paths.hpp"

namespace fastcal::io {
namespace {

[[noreturn]] void fail(const char* action, const std::string& path) {
  const std::string reason = std::generic_category().message(errno);
  throw Error(std::string("cannot ") + action + ' ' + path + ": " + reason);
}

class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) ::close(number_);
  }
  operator int() const { return number_; }

 private:
  int number_;
};

/// Links are followed, so that replacing the file leaves a link to it in place.
std::filesystem::path file_to_replace(const std::string& path) {
  std::error_code error;
  std::filesystem::path real = real_path(path, error);
  if (error) throw Error("cannot write " + path + ": " + error.message());
  return real;
}

bool write_all(int file, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(file, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
  }
  return true;
}

/// False for a path that names a file of its own, or nothing yet. Renaming would destroy a pipe or a device, and would
/// cut the file behind /dev/stdout off from the descriptor.
bool write_in_place(const std::string& path, std::string_view bytes) {
  struct stat target {};
  if (::stat(path.c_str(), &target) != 0) return false;
  for (const int standard : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat open {};
    if (::fstat(standard, &open) != 0 || open.st_dev != target.st_dev || open.st_ino != target.st_ino) continue;
    if (!write_all(standard, bytes)) fail("write", path);
    return true;
  }
  if (S_ISREG(target.st_mode)) return false;
  const Descriptor file(::open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY));
  if (file < 0 || !write_all(file, bytes)) fail("write", path);
  return true;
}

}  // namespace

OutputFile::OutputFile(const std::string& path) : path_(path), file_(std::fopen(path.c_str(), "we"), std::fclose) {
  if (!file_) fail("write", path_);
}

void OutputFile::write(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), file_.get()) != text.size()) fail("write", path_);
}

void OutputFile::close() {
  if (file_ && std::fclose(file_.release()) != 0) fail("write", path_);
}

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    fail("write", "standard output");
  }
}

std::optional<std::string> read_whole_file(const std::string& path, std::size_t max_bytes) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));  // A pipe must not make us wait.
  if (file < 0 && errno == ENOENT) return std::nullopt;
  struct stat status {};
  if (file < 0 || ::fstat(file, &status) != 0) fail("read", path);
  if (!S_ISREG(status.st_mode)) throw Error("cannot read " + path + ": it is not a regular file");
  if (static_cast<std::uintmax_t>(status.st_size) > max_bytes) {
    throw Error("cannot read " + path + ": it is over the limit of " + std::to_string(max_bytes) + " bytes");
  }

  std::string bytes(static_cast<std::size_t>(status.st_size), '\0');
  for (std::size_t filled = 0; filled < bytes.size();) {
    const ssize_t count = ::read(file, &bytes[filled], bytes.size() - filled);
    if (count < 0 && errno != EINTR) fail("read", path);
    if (count == 0) bytes.resize(filled);
    if (count > 0) filled += static_cast<std::size_t>(count);
  }
  return bytes;
}

void check_replaceable(const std::string& path) {
  if (std::error_code error; std::filesystem::is_other(path, error)) return;
  if (::access((file_to_replace(path).parent_path() / ".").c_str(), W_OK) != 0) fail("write", path);
}

void replace_file(const std::string& path, std::string_view bytes) {
  if (write_in_place(path, bytes)) return;
  const std::filesystem::path target = file_to_replace(path);
  const Descriptor folder(::open(target.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder < 0) fail("write", path);

  // The draft has one fixed name, so each save clears up after one that was killed. The lock keeps two writers from
  // sharing it; a file system without locks still gets an atomic rename.
  while (::flock(folder, LOCK_EX) != 0 && errno == EINTR) {
  }
  const std::string name = target.filename();
  const std::string draft = '.' + name + ".fastcal-draft";
  ::unlinkat(folder, draft.c_str(), 0);
  const Descriptor file(::openat(folder, draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (file < 0) fail("write", path);
  if (struct stat old{}; ::stat(target.c_str(), &old) == 0) ::fchmod(file, old.st_mode & 0777U);

  if (!write_all(file, bytes) || ::fsync(file) != 0 || ::renameat(folder, draft.c_str(), folder, name.c_str()) != 0) {
    const int cause = errno;
    ::unlinkat(folder, draft.c_str(), 0);
    errno = cause;
    fail("write", path);
  }
  if (::fsync(folder) != 0 && errno != EINVAL) fail("write", path);  // EINVAL: this file system cannot sync a folder.
}

}  // namespace fastcal::io
