#pragma once

// A folder of JPEG and PNG files as a source of images.

#include "raw/source.hpp"

namespace fastcal::io {

class PictureFolder final : public RawSource {
 public:
  struct File {
    std::string name;
    Stamp stamp_ns;
  };

  /// False for a bag, and for what holds no pictures.
  static bool is_one(const std::string& path);
  explicit PictureFolder(std::string path);

  /// In natural order: 2.png comes before 10.png. Unless their names are stamps, they are a nominal period apart.
  [[nodiscard]] const std::vector<File>& files() const { return files_; }
  [[nodiscard]] bool is_stamped() const { return is_stamped_; }
  /// Makes them a nominal period apart.
  void forget_stamps();
  void read(const std::vector<std::string>& topics, RawSink& sink) override;

 private:
  std::string path_;
  std::vector<File> files_;
  bool is_stamped_ = true;
};

}  // namespace fastcal::io
