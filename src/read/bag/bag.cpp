#include "read/bag/bag.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "read/bag/camera_topics.hpp"
#include "read/bag/collector.hpp"
#include "read/bag/folder.hpp"

namespace fastcal::io {
namespace {

/// Progress is reported in steps of at least this, however many records there are.
constexpr double kProgressStep = 0.001;

double file_bytes(const std::string& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  return error ? 0.0 : static_cast<double>(size);
}

/// One bag, which is one file or a folder of them. Its messages leave the bag's path to the caller.
class BagReader {
 public:
  BagReader(bag::MessageSink& sink, const BagProgress& progress, Workers* workers)
      : sink_(sink), progress_(progress), workers_(workers) {}

  void read(const std::string& path) {
    const std::optional<std::string> folder = bag::folder_of(path);
    const std::vector<std::string> files = folder ? bag::storage_files(*folder, warnings) : std::vector{path};
    if (files.empty()) throw Error("is not a bag: the folder has no .mcap, .db3 or .bag file");
    for (const std::string& file : files) total_bytes_ += file_bytes(file);
    for (const std::string& file : files) {
      if (folder) {
        read_part(file);
      } else {
        read_file(file, "");
      }
      done_bytes_ += file_bytes(file);
    }
    if (containers_.empty()) throw Error("none of its files can be read");
    format = describe(folder.has_value());
    if (progress_) progress_(1.0);
  }

  std::string format;
  std::vector<std::string> warnings;

 private:
  /// A crash just after a split leaves a last file with nothing whole in it, which must not cost the others.
  void read_part(const std::string& file) {
    const std::string prefix = printable(std::filesystem::path(file).filename().string()) + ": ";
    try {
      read_file(file, prefix);
    } catch (const bag::Damaged& damage) {
      warnings.push_back(prefix + damage.what() + ", so it was left out");
    } catch (const Error& error) {
      throw Error(prefix + error.what());
    }
  }

  void read_file(const std::string& file, const std::string& prefix) {
    const double size = file_bytes(file);
    const bag::FileProgress progress = [&](double share) {
      const double overall = (done_bytes_ + std::clamp(share, 0.0, 1.0) * size) / total_bytes_;
      if (!progress_ || !(overall >= reported_ + kProgressStep)) return;
      reported_ = overall;
      progress_(std::min(overall, 1.0));
    };
    const bag::FileReport report = bag::read_container(file, sink_, progress, workers_);
    ++containers_[report.container];
    compression_.insert(report.compression.begin(), report.compression.end());
    for (const std::string& warning : report.warnings) warnings.push_back(prefix + warning);
  }

  [[nodiscard]] std::string describe(bool is_folder) const {
    std::string text = !is_folder ? "" : containers_.count("ROS 1 bag") > 0 ? "folder" : "rosbag2 folder";
    for (const auto& [container, count] : containers_) {
      text += is_folder ? fmt::format(", {} {} file{}", count, container, count == 1 ? "" : "s") : container;
    }
    for (const std::string& compression : compression_) text += ", " + compression;
    return text;
  }

  bag::MessageSink& sink_;
  const BagProgress& progress_;
  Workers* workers_;
  std::map<std::string, std::size_t> containers_;
  std::set<std::string> compression_;
  double total_bytes_ = 0.0;
  double done_bytes_ = 0.0;
  double reported_ = 0.0;
};

BagContents read(const std::string& path, std::optional<std::vector<BagSelection>> selections,
                 const BagProgress& progress, Workers* workers, RawSink* frames) {
  const std::string prefix = printable(path) + ": ";
  bag::Collector collector(std::move(selections), frames);
  BagReader reader(collector, progress, workers);
  BagContents contents;
  try {
    reader.read(path);
    contents.format = reader.format + (collector.saw_compressed_messages() ? ", zstd messages" : "");
    for (const std::string& warning : reader.warnings) contents.findings.push_back({Code::bag_damaged, "", warning});
    collector.finish(contents);
    const auto has_images = [](const BagStream& one) { return one.origin == BagStream::Origin::images; };
    if (std::any_of(contents.streams.begin(), contents.streams.end(), has_images))
      bag::read_camera_topics(path, contents);
  } catch (const Error& error) {
    // Damage that was found on the way may be why a topic is missing.
    const std::vector<std::string> found = reader.warnings.empty() ? contents.warnings() : reader.warnings;
    throw Error(prefix + error.what() + (found.empty() ? "" : fmt::format(" (also: {})", found.front())));
  }
  for (Finding& finding : contents.findings) finding.sentence.insert(0, prefix);
  return contents;
}

}  // namespace

bool is_bag(const std::string& path) {
  const std::optional<std::string> folder = bag::folder_of(path);
  return folder ? bag::holds_storage_files(*folder) : bag::is_container(path);
}

BagContents read_bag(const std::string& path, const std::vector<BagSelection>& selections, const BagProgress& progress,
                     Workers* workers, RawSink* frames) {
  return read(path, selections, progress, workers, frames);
}

void read_messages(const std::string& path, bag::MessageSink& sink, const BagProgress& progress) {
  BagReader(sink, progress, nullptr).read(path);
}

BagContents read_whole_bag(const std::string& path, const BagProgress& progress, Workers* workers, RawSink* frames) {
  return read(path, std::nullopt, progress, workers, frames);
}

}  // namespace fastcal::io
