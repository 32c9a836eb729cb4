#include "write/state.hpp"

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>

#include "fastcal/io.hpp"
#include "io/files.hpp"

namespace fastcal::io {
namespace {

namespace fs = std::filesystem;

Calibrator rig(const std::string& reference, const std::string& sensor) {
  Calibrator calibrator(Options{reference});
  calibrator.add_sensor(sensor);
  return calibrator;
}

class StateFile : public testing::Test {
 protected:
  void SetUp() override {
    std::string pattern = testing::TempDir() + "fastcal-state-XXXXXX";
    ASSERT_NE(::mkdtemp(pattern.data()), nullptr);
    folder = pattern;
    path = folder / "rig.state";
  }
  void TearDown() override { fs::remove_all(folder); }

  [[nodiscard]] std::string bytes() const { return read_whole_file(path, std::size_t{1} << 30U).value(); }
  [[nodiscard]] std::ptrdiff_t file_count() const { return std::distance(fs::directory_iterator(folder), {}); }

  void expect_refused_and_untouched(Calibrator calibrator) const {
    const std::string before = bytes();
    EXPECT_THROW(load_state(calibrator, path), Error);
    EXPECT_THROW(save_state(calibrator, path), Error);
    EXPECT_TRUE(bytes() == before);
  }

  fs::path folder;
  std::string path;
};

TEST_F(StateFile, ResumesWhatWasSaved) {
  Calibrator saved = rig("front", "rear");
  EXPECT_FALSE(load_state(saved, path));
  saved.add_pose(Calibrator::reference(), 5, Pose());
  save_state(saved, path);
  Calibrator resumed = rig("front", "rear");
  EXPECT_TRUE(load_state(resumed, path));
  EXPECT_TRUE(resumed.save() == saved.save());

  resumed.add_sensor("side");
  save_state(resumed, path);
  EXPECT_EQ(saved_sensor_names(path), (std::vector<std::string>{"front", "rear", "side"}));
}

TEST_F(StateFile, DamagedAndForeignFilesAreRefused) {
  save_state(rig("front", "rear"), path);
  expect_refused_and_untouched(rig("front", "side"));
  expect_refused_and_untouched(rig("rear", "front"));

  const std::string whole = bytes();
  std::string flipped = whole;
  flipped[flipped.size() / 2] ^= 1;
  for (const std::string& damaged : {flipped, whole.substr(0, whole.size() - 1), std::string("notes"), std::string()}) {
    replace_file(path, damaged);
    expect_refused_and_untouched(rig("front", "rear"));
  }
}

TEST_F(StateFile, OnlyARegularFileOfBoundedSizeIsRead) {
  Calibrator calibrator = rig("front", "rear");
  EXPECT_THROW(load_state(calibrator, folder), Error);
  EXPECT_THROW(save_state(calibrator, folder / "missing" / "rig.state"), Error);
  replace_file(path, "12345");
  EXPECT_EQ(read_whole_file(path, 5), "12345");
  EXPECT_THROW(read_whole_file(path, 4), Error);
}

TEST_F(StateFile, SavingKeepsLinksAndPermissionsAndClearsAKilledSave) {
  replace_file(path, "old");
  fs::permissions(path, fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink(path, folder / "link");
  OutputFile(folder / ".rig.state.fastcal-draft").close();
  replace_file(folder / "link", "new");
  EXPECT_EQ(bytes(), "new");
  EXPECT_EQ(fs::status(path).permissions(), fs::perms::owner_read | fs::perms::owner_write);
  EXPECT_EQ(file_count(), 2);
}

}  // namespace
}  // namespace fastcal::io
