// Any bytes as a pose file, a file of stamps, a config, a URDF, a result and a live line: each gives sound values or
// throws Error.

#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "fastcal/error.hpp"
#include "geometry/time.hpp"
#include "io/escape.hpp"
#include "job/inputs.hpp"
#include "read/bag/bag.hpp"
#include "read/board_spec.hpp"
#include "read/config.hpp"
#include "read/intrinsics.hpp"
#include "read/result_file.hpp"
#include "read/text/live_line.hpp"
#include "read/text_file.hpp"
#include "read/urdf.hpp"
#include "rig/comparison.hpp"

namespace {

namespace io = fastcal::io;

class ScratchFile {
 public:
  explicit ScratchFile(const std::string& name)
      : path_(std::filesystem::temp_directory_path() / ("fastcal-text-fuzzer-" + std::to_string(getpid()) + name)) {}
  ~ScratchFile() { unlink(path_.c_str()); }

  [[nodiscard]] const std::string& holding(std::string_view bytes) const {
    unlink(path_.c_str());  // Some file systems flush a file that is rewritten in place.
    std::ofstream(path_, std::ios::binary) << bytes;
    return path_;
  }

 private:
  std::string path_;
};

void expect(bool condition) {
  if (!condition) std::abort();
}

/// Whatever the input, a message must be safe to print.
template <typename Action>
void allowing_errors(Action action) {
  try {
    action();
  } catch (const fastcal::Error& error) {
    expect(*error.what() != '\0' && io::printable(error.what()) == error.what());
  }
}

void read_poses(const io::InputSpec& spec) {
  const io::OpenInputs opened = io::open_inputs({spec});
  const fastcal::SensorKind kind = opened.inputs[0].kind;
  const bool turns = kind == fastcal::SensorKind::pose || kind == fastcal::SensorKind::orientation;
  fastcal::Stamp previous_ns = -fastcal::kMaxStamp - 1;
  for (fastcal::Observation pose; opened.inputs[0].observations->next(pose); previous_ns = pose.stamp_ns) {
    expect(std::abs(pose.stamp_ns) <= fastcal::kMaxStamp && (pose.stamp_ns > previous_ns || pose.after_gap));
    expect(pose.values.allFinite() && (!turns || std::abs(pose.pose().rotation.norm() - 1.0) < 1e-9));
  }
  for (const std::string& warning : opened.reports[0]->warnings()) expect(io::printable(warning) == warning);
}

/// Removes the text up to the first `mark` and returns it; nothing when there is no such mark.
std::string_view take_until(std::string_view& bytes, char mark) {
  const std::size_t end = bytes.find(mark);
  if (end == std::string_view::npos) return {};
  const std::string_view taken = bytes.substr(0, end);
  bytes.remove_prefix(end + 1);
  return taken;
}

}  // namespace

// The input is [COLUMNS!][TIMES@]POSES.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const ScratchFile poses_file("-poses");
  static const ScratchFile times_file("-times");
  std::string_view bytes(reinterpret_cast<const char*>(data), size);
  io::InputSpec spec;
  spec.columns = take_until(bytes, '!');
  if (const std::string_view times = take_until(bytes, '@'); !times.empty()) spec.times = times_file.holding(times);
  spec.location = poses_file.holding(bytes);

  if (!io::is_bag(spec.location)) allowing_errors([&] { read_poses(spec); });
  allowing_errors([&] {
    for (const std::string& series : io::TextFile::series_in(spec.location))
      allowing_errors([&] { read_poses({"", spec.location + ':' + series, "", ""}); });
  });
  if (bytes.substr(0, 1) == "{")
    allowing_errors([&] { io::compare(io::parse_result(bytes), io::parse_result(bytes), 0.05, 1.0); });
  if (bytes.substr(0, 3) == "---") allowing_errors([&] { io::read_config(spec.location); });
  if (bytes.substr(0, 1) == "%") allowing_errors([&] { io::read_intrinsics(spec.location, ""); });
  allowing_errors([&] { io::parse_board(bytes.substr(0, bytes.find('\n'))); });
  if (bytes.substr(0, 1) == "<") allowing_errors([&] { std::ignore = io::Urdf(spec.location).tree(); });
  allowing_errors([&] { io::parse_live_line(bytes.substr(0, bytes.find('\n'))); });
  return 0;
}
