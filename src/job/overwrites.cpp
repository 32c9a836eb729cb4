#include "job/overwrites.hpp"

#include <algorithm>
#include <filesystem>

#include "fastcal/error.hpp"
#include "io/paths.hpp"

namespace fastcal::job {
namespace {

namespace fs = std::filesystem;

bool would_destroy(const fs::path& output, const fs::path& input) {
  std::error_code error;
  const fs::path extension = output.extension();
  const bool is_bag_part = extension == ".yaml" || extension == ".mcap" || extension == ".db3" ||
                           extension == ".zstd" || extension == ".bag";
  return io::is_same_file(output, input) ||
         (is_bag_part && fs::exists(output, error) && io::is_same_file(io::real_path(output).parent_path(), input));
}

}  // namespace

void refuse_to_overwrite(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs) {
  for (auto output = outputs.begin(); output != outputs.end(); ++output) {
    std::error_code error;
    if (output->empty() || fs::is_other(*output, error)) continue;  // A terminal or a pipe holds nothing to lose.
    for (const std::string& input : inputs) {
      if (!input.empty() && would_destroy(io::real_path(*output), input)) {
        throw Error("refusing to write " + *output + ": that would overwrite the input " + input);
      }
    }
    const auto is_this_output = [&](const std::string& other) {
      return !other.empty() && io::is_same_file(other, *output);
    };
    if (std::any_of(outputs.begin(), output, is_this_output)) throw Error(*output + " is given for two outputs");
  }
}

}  // namespace fastcal::job
