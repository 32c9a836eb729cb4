#include "io/spool.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <random>

namespace fastcal::io {
namespace {

using Numbers = Spool<int>;
constexpr int kLong = (Numbers::kBlocksInMemory + 5) * Numbers::kBlockValues + 7;

std::vector<int> all_of(const Numbers& spool) { return {spool.begin(), spool.end()}; }

void fill(Numbers& spool, std::vector<int>& twin, int count, int first) {
  for (int i = 0; i < count; ++i) spool.push_back(twin.emplace_back(first + i / 3));
}

TEST(Spool, KeepsItsValuesWhileACopyShrinksAndGrows) {
  Numbers spool;
  std::vector<int> twin;
  fill(spool, twin, kLong, 0);
  Numbers copy = spool;
  std::vector<int> copied = twin;
  for (int i = 0; i < 3000; ++i) copy.pop_back(), copied.pop_back();
  fill(copy, copied, 5000, -9000);
  fill(spool, twin, 5000, 70000);
  EXPECT_EQ(all_of(spool), twin);
  EXPECT_EQ(all_of(copy), copied);

  std::sort(copied.begin() + 10, copied.end());
  copied.erase(copied.begin(), copied.begin() + 10);
  EXPECT_EQ(all_of(copy.sorted(10, copy.size(), std::less<>())), copied);
}

TEST(Spool, IsSearchedAlikeFromAnyHint) {
  Numbers spool;
  std::vector<int> twin;
  fill(spool, twin, kLong, 0);
  std::mt19937 random(1);
  for (int i = 0; i < 300; ++i) {
    const int sought = static_cast<int>(random() % (kLong / 3 + 2000)) - 1000;
    EXPECT_EQ(spool.partition_point(random() % (kLong + 1000), [&](int value) { return value < sought; }),
              static_cast<std::size_t>(std::lower_bound(twin.begin(), twin.end(), sought) - twin.begin()));
  }
}

TEST(Spool, LosesNothingWithNoRoomForAFile) {
  const std::string folder = scratch_folder();
  setenv("TMPDIR", (testing::TempDir() + "no such folder").c_str(), 1);
  Numbers spool;
  std::vector<int> twin;
  fill(spool, twin, kLong, 0);
  setenv("TMPDIR", folder.c_str(), 1);
  EXPECT_EQ(all_of(spool), twin);
}

}  // namespace
}  // namespace fastcal::io
