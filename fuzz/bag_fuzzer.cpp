// Any bytes as a bag: the readers give streams or throw Error, and do nothing else.

#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "fastcal/error.hpp"
#include "read/bag/bag.hpp"

namespace {

namespace fs = std::filesystem;
namespace io = fastcal::io;

/// The readers take paths, since SQLite does.
struct Folder {
  Folder() { fs::create_directory(path); }
  ~Folder() { fs::remove_all(path); }

  fs::path path = fs::temp_directory_path() / ("fastcal-bag-fuzzer-" + std::to_string(getpid()));
};

void require(bool condition) {
  if (!condition) std::abort();
}

/// Has every scan and cloud decoded.
struct AllFrames final : io::RawSink {
  bool wants(const io::RawHeader& /*header*/) override { return true; }
  void take(const io::RawHeader& /*header*/, const io::RawFrame& /*frame*/) override {}
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const Folder folder;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  // Input that starts like metadata.yaml is read as that, beside an empty storage file.
  const bool is_metadata = bytes.substr(0, 7) == "rosbag2";
  const std::string path = folder.path / (is_metadata ? "metadata.yaml" : "input");
  std::ofstream(path, std::ios::binary) << bytes;
  if (is_metadata) std::ofstream(folder.path / "bag_0.mcap").flush();

  const bool recognised = io::is_bag(path);
  try {
    double last_share = 0.0;
    const auto progress = [&](double share) {
      require(share >= last_share && share <= 1.0);
      last_share = share;
    };
    AllFrames frames;
    const io::BagContents whole = io::read_whole_bag(path, progress, nullptr, &frames);
    require(recognised);
    for (const io::BagStream& stream : whole.streams)
      require(!stream.samples.empty() || stream.origin != io::BagStream::Origin::recorded);
    // The seeds hold this chain, which has a reversed, an interpolated and a static edge.
    require(io::read_bag(path, {{"/tf", "lidar", "map"}}).streams.size() == 1);
  } catch (const fastcal::Error& error) {
    require(*error.what() != '\0');
  }
  return 0;
}
