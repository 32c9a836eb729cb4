#include "io/paths.hpp"

#include <cstdlib>

#include "fastcal/error.hpp"

namespace fastcal::io {

namespace fs = std::filesystem;

fs::path real_path(const fs::path& path, std::error_code& error) {
  const fs::path real = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : real;
}

fs::path real_path(const fs::path& path) {
  std::error_code ignored;
  return real_path(path, ignored);
}

bool is_same_file(const fs::path& a, const fs::path& b) {
  std::error_code ignored;
  return fs::equivalent(a, b, ignored) || real_path(a) == real_path(b);
}

std::string path_written_in(const std::string& file, const std::string& path) {
  if (path.empty()) throw Error("the path is empty");
  const char* home = path.rfind("~/", 0) == 0 ? std::getenv("HOME") : nullptr;
  return home != nullptr ? home + path.substr(1) : (fs::path(file).parent_path() / path).string();
}

}  // namespace fastcal::io
