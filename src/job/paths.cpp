#include "job/paths.hpp"

#include <algorithm>
#include <filesystem>

#include "fastcal/error.hpp"

namespace fastcal::job {
namespace {

namespace fs = std::filesystem;

/// With a path that cannot be resolved, the attempt to open it gives the better message.
fs::path real_path(const fs::path& path) {
  std::error_code error;
  const fs::path real = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : real;
}

bool is_same_file(const fs::path& a, const fs::path& b) {
  std::error_code error;
  return fs::equivalent(a, b, error) || real_path(a) == real_path(b);
}

bool would_destroy(const fs::path& output, const fs::path& input) {
  std::error_code error;
  const fs::path extension = output.extension();
  const bool is_bag_part = extension == ".yaml" || extension == ".mcap" || extension == ".db3" || extension == ".zstd";
  return is_same_file(output, input) ||
         (is_bag_part && fs::exists(output, error) && is_same_file(real_path(output).parent_path(), input));
}

}  // namespace

void refuse_to_overwrite(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs) {
  for (auto output = outputs.begin(); output != outputs.end(); ++output) {
    std::error_code error;
    if (output->empty() || fs::is_other(*output, error)) continue;  // A terminal or a pipe holds nothing to lose.
    for (const std::string& input : inputs) {
      if (!input.empty() && would_destroy(real_path(*output), input)) {
        throw Error("refusing to write " + *output + ": that would overwrite the input " + input);
      }
    }
    const auto is_this_output = [&](const std::string& other) {
      return !other.empty() && is_same_file(other, *output);
    };
    if (std::any_of(outputs.begin(), output, is_this_output)) throw Error(*output + " is given for two outputs");
  }
}

}  // namespace fastcal::job
