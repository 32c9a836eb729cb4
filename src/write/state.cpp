#include "write/state.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "fastcal/io.hpp"
#include "io/files.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kMaxStateBytes = std::size_t{256} << 20U;  // Far above the largest rig's.

[[noreturn]] void refuse(const std::string& path, std::string_view reason) {
  throw Error(
      fmt::format("refusing the state file {}: {}. It is left as it is; move it away to start afresh", path, reason));
}

/// Calls `use` with the file's bytes, if there is a file.
template <typename Use>
bool with_state(const std::string& path, Use use) {
  const std::optional<std::string> bytes = read_whole_file(path, kMaxStateBytes);
  if (!bytes) return false;
  try {
    use(*bytes);
  } catch (const Error& error) {
    refuse(path, error.what());
  }
  return true;
}

/// A rig may have gained sensors since it was last saved.
bool is_same_rig(const Calibrator& calibrator, const std::vector<std::string>& saved_names) {
  return calibrator.find_sensor(saved_names.front()) == Calibrator::reference() &&
         std::all_of(saved_names.begin(), saved_names.end(),
                     [&](const std::string& name) { return calibrator.find_sensor(name).has_value(); });
}

}  // namespace

std::vector<std::string> saved_sensor_names(const std::string& path) {
  std::vector<std::string> names;
  with_state(path, [&](const std::string& bytes) { names = Calibrator::saved_names(bytes); });
  return names;
}

void save_state(const Calibrator& calibrator, const std::string& path) {
  const std::vector<std::string> names = saved_sensor_names(path);
  if (!names.empty() && !is_same_rig(calibrator, names)) {
    refuse(path, fmt::format("it belongs to another rig, with the sensors {}", fmt::join(names, ", ")));
  }
  const std::string bytes = calibrator.save();
  if (bytes.size() > kMaxStateBytes) {
    throw Error(fmt::format("cannot write {}: the state is over the limit of {} bytes", path, kMaxStateBytes));
  }
  replace_file(path, bytes);
}

bool load_state(Calibrator& calibrator, const std::string& path) {
  return with_state(path, [&](const std::string& bytes) { calibrator.restore(bytes); });
}

}  // namespace fastcal::io
