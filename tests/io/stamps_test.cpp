// Stamps: their spellings and units, and their order.

#include <algorithm>
#include <random>

#include "io/support.hpp"
#include "read/text/numbers.hpp"

namespace fastcal::io {
namespace {

using Stamps = WithFiles;

const std::string kRest = " {x} {y} {z} {qx} {qy} {qz} {qw}\n";

Poses restamped(Poses poses, const std::function<Stamp(Stamp stamp_ns, Stamp row)>& stamp) {
  Stamp row = 0;
  for (StampedPose& pose : poses) pose.stamp_ns = stamp(pose.stamp_ns, row++);
  return poses;
}

/// The largest error in the stamps of poses that are otherwise the same.
Stamp worst_error_ns(const Poses& found, const Poses& truth) {
  Stamp worst = 0;
  const Poses retimed = restamped(found, [&](Stamp stamp_ns, Stamp row) {
    const Stamp true_ns = truth.at(static_cast<std::size_t>(row)).stamp_ns;
    worst = std::max(worst, std::abs(stamp_ns - true_ns));
    return true_ns;
  });
  return same(retimed, truth) ? worst : kMaxStamp;
}

TEST(StampText, IsExactToTheNanosecond) {
  EXPECT_EQ(parse_stamp("1403636579.913555457", TimeUnit::s), 1403636579913555457);
  EXPECT_EQ(parse_stamp("1.403636579913555457e+09", TimeUnit::s), 1403636579913555457);
  EXPECT_EQ(parse_stamp("1403636579913555457.000000", TimeUnit::ns), 1403636579913555457);
  EXPECT_EQ(parse_stamp("14036365799135554574E-4", TimeUnit::us), 1403636579913555457);
  EXPECT_EQ(parse_stamp("-0.0000000015", TimeUnit::s), -2);
  EXPECT_EQ(parse_stamp("00.000e99", TimeUnit::s), 0);
  EXPECT_EQ(parse_stamp("5e-99999999999", TimeUnit::s), 0);
  EXPECT_EQ(parse_stamp(".5", TimeUnit::ms), 500000);
  EXPECT_EQ(parse_stamp("99999999999999999999", TimeUnit::ns), kStampOutOfRange);
  for (const char* bad : {"", ".", "-", "1e", "nan", "12:00"})
    EXPECT_EQ(parse_stamp(bad, TimeUnit::s), std::nullopt) << bad;
}

TEST(StampText, MayBeIso8601) {
  for (const char* text :
       {"2024-02-29T12:00:00.123456789Z", "2024-02-29 12:00:00,123456789", "2024/02/29/12:00:00.123456789",
        "2024-02-29T17:30:00.123456789+05:30", "2024-02-29T04:00:00.1234567891-0800"}) {
    EXPECT_EQ(parse_stamp(text, TimeUnit::ms), 1709208000123456789) << text;
  }
  EXPECT_EQ(parse_stamp("1999-12-31T23:59:59", TimeUnit::s), 946684799 * kSecond);
  for (const char* bad : {"2023-02-29T12:00:00", "2024-13-01T12:00:00", "2024-01-01T24:00:00", "2024-01-01"}) {
    EXPECT_EQ(parse_stamp(bad, TimeUnit::s), std::nullopt) << bad;
  }
}

TEST_F(Stamps, OnAUnixClockAreTheSameInEachUnit) {
  for (const char* stamp : {"{t}", "{ms}", "{us}", "{ns}", "{ns}.000000", "{us}.0", "{ns}e-9", "0.{ns}E+19"}) {
    EXPECT_TRUE(reads_as(rows(truth_, stamp + kRest), truth_)) << stamp;
  }
  const std::string within_minute = rows(truth_, "{t}" + kRest);  // 1700000000 is 2023-11-14 22:13:20.
  for (const char* date : {"2023-11-14T22:13:2", "2023-11-14 22:13:2"}) {
    const std::string text = replaced(replaced("\n" + within_minute, "\n1700000010", "\n2023-11-14T22:13:30"),
                                      "\n170000000", std::string("\n") + date);
    EXPECT_TRUE(reads_as(text, truth_)) << date;
  }
}

TEST_F(Stamps, FromStartUpAreJudgedByTheirSpacingWithAWarning) {
  // After 1,500 s, µs look like a date in seconds, and ns like one in ms.
  for (const Stamp start_ns : {Stamp{0}, 1500 * kSecond}) {
    const Poses poses = restamped(truth_, [&](Stamp, Stamp row) { return start_ns + row * 50'000'000; });
    EXPECT_TRUE(reads_as(rows(poses), poses));
    for (const std::string unit : {"ms", "us", "ns"}) {
      const std::string text = rows(poses, std::string("{").append(unit).append("}").append(kRest));
      const Reading reading = read(text);
      EXPECT_TRUE(same(reading.poses, poses)) << unit;
      EXPECT_TRUE(mentions(reading.warnings, {"--columns \"t[" + unit + "]\""}));
      EXPECT_TRUE(reads_as(text, poses, "t[" + unit + "]"));
    }
  }
}

TEST_F(Stamps, FollowAPinAlwaysAndAHeaderWhenItCanBeRight) {
  const Poses slow = restamped(truth_, [](Stamp, Stamp row) { return row * 5 * kSecond; });
  EXPECT_TRUE(reads_as(rows(slow), slow, "t[s]"));
  EXPECT_TRUE(reads_as("t[s] x y z qx qy qz qw\n" + rows(slow), slow));
  const Reading mislabelled = read("t[ns] x y z qx qy qz qw\n" + rows(truth_));
  EXPECT_TRUE(same(mislabelled.poses, truth_));
  EXPECT_TRUE(mentions(mislabelled.warnings, {"although the header says ns"}));
}

TEST_F(Stamps, ThatCannotBeUsedAreRefused) {
  EXPECT_TRUE(mentions(refusal(rows({truth_.rbegin(), truth_.rend()})), {"oldest row first"}));
  EXPECT_TRUE(mentions(refusal(rows(drive(9000), "0" + kRest)), {"all 9000 poses have the same stamp"}));
  EXPECT_TRUE(mentions(refusal(rows(truth_, "45356.50{i:04}" + kRest)), {"1e-06 apart", "--columns"}));  // Days.
}

TEST_F(Stamps, RepeatedOrLocallyUnsortedGiveTheSamePoses) {
  const Poses poses = drive(2000);
  Poses shuffled = poses;
  std::mt19937 random(2);
  for (auto block = shuffled.begin(); block != shuffled.end(); block += 10) std::shuffle(block, block + 10, random);
  const Reading sorted = read(rows(shuffled));
  EXPECT_TRUE(same(sorted.poses, poses));
  EXPECT_TRUE(mentions(sorted.warnings, {"out of order"}));

  Poses untidy = poses;
  std::rotate(untidy.begin() + 480, untidy.begin() + 481, untidy.begin() + 530);  // One late, across two blocks.
  untidy.insert(untidy.begin() + 900, 3, poses[900]);
  untidy.insert(untidy.begin() + 20, poses[10]);
  const Reading tidied = read(rows(untidy));
  EXPECT_TRUE(same(tidied.poses, poses));
  EXPECT_TRUE(mentions(tidied.warnings, {"2 stamps out of order", "4 stamps repeated"}));

  const std::string row = "{t}" + kRest;
  EXPECT_TRUE(same(read(rows(poses, row + row + row)).poses, poses));
}

TEST_F(Stamps, ThatAreWildAreDroppedAlone) {
  for (const auto& [row, stamp_ns] : {std::pair<int, Stamp>{0, 0}, {20, 0}, {100, 0}, {100, 2'000'000'000 * kSecond}}) {
    Poses poses = truth_;
    poses[static_cast<std::size_t>(row)].stamp_ns = stamp_ns;
    const Reading reading = read(rows(poses));
    poses.erase(poses.begin() + row);
    poses[static_cast<std::size_t>(row)].after_gap = stamp_ns > 0;
    EXPECT_TRUE(same(reading.poses, poses)) << row;
    EXPECT_TRUE(mentions(reading.warnings, {"1 stamp far from those around"}));
  }
}

TEST_F(Stamps, ThatJumpBackStartANewLogAndAreNeverInterleaved) {
  // A short overlap shows by the second log's other origin, a long one by its stamps alone.
  for (const auto& [overlap, origin] : {std::pair<Stamp, double>{2, 50.0}, {10, 0.0}, {100, 0.0}, {100'000, 0.0}}) {
    Poses poses = drive(1000);
    for (std::size_t i = 500; i < poses.size(); ++i) {
      poses[i].stamp_ns -= overlap * 50'000'000 + 10'000'000;
      poses[i].T_world_sensor.translation.x() += origin;
    }
    poses[500].after_gap = true;
    const Reading reading = read(rows(poses));
    EXPECT_TRUE(same(reading.poses, poses)) << overlap;
    EXPECT_TRUE(mentions(reading.warnings, {"1 jump back in time", "line 501"}));
  }
}

TEST_F(Stamps, CutToWholeSecondsAreSpreadOut) {
  for (const Stamp period_ns : {50'000'000, 1'000'000}) {
    const Poses poses =
        restamped(drive(3333), [&](Stamp, Stamp row) { return 1'700'000'000'300'000'000 + row * period_ns; });
    const Reading reading = read(rows(poses, "{sec}" + kRest));
    EXPECT_EQ(worst_error_ns(reading.poses, poses), 0);
    EXPECT_TRUE(mentions(reading.warnings, {"3333 stamps spread", "whole seconds", "precision is lost"}));
  }
}

TEST_F(Stamps, InBurstsAreSpreadOut) {
  const Poses poses = drive(2000);
  const Poses arrived =
      restamped(poses, [](Stamp stamp_ns, Stamp row) { return stamp_ns + (4 - row % 5) * 49'990'000; });
  const Reading reading = read(rows(arrived));
  EXPECT_EQ(worst_error_ns(reading.poses, poses), 0);
  EXPECT_TRUE(mentions(reading.warnings, {"bursts", "precision is lost"}));
}

TEST_F(Stamps, OfAFastSensorAroundALongPauseAreLeftAlone) {
  const Poses poses =
      restamped(drive(2000), [](Stamp, Stamp row) { return row * 1'000'000 + row / 700 * 3600 * kSecond; });
  EXPECT_TRUE(reads_as(rows(poses), poses));
}

}  // namespace
}  // namespace fastcal::io
