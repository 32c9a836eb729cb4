// How a file is written: encodings, separators, numbers, titles and damage.

#include <clocale>
#include <locale>
#include <random>

#include "io/support.hpp"
#include "read/text/cells.hpp"
#include "read/text/short_decimal.hpp"

namespace fastcal::io {
namespace {

using Text = WithFiles;

const char* const kHeader = "t x y z qx qy qz qw\n";

/// Latin-1 as UTF-16 or UTF-32.
std::string widened(const std::string& text, std::size_t unit_bytes, bool big_endian) {
  std::string wide(text.size() * unit_bytes, '\0');
  for (std::size_t i = 0; i < text.size(); ++i) wide[i * unit_bytes + (big_endian ? unit_bytes - 1 : 0)] = text[i];
  return wide;
}

/// The rows of `poses` with `line` in place of row `index`.
std::string with_row(const Poses& poses, std::ptrdiff_t index, const std::string& line) {
  return rows({poses.begin(), poses.begin() + index}) + line + rows({poses.begin() + index + 1, poses.end()});
}

TEST_F(Text, ReadsEachEncodingAcrossSeveralBuffers) {
  const Poses poses = drive(4000);
  const std::string text =
      "Me\xDF"
      "fahrt \xFC"
      "ber Land\r\n" +
      replaced(rows(poses), "\n", "\r\n");
  EXPECT_TRUE(reads_as(text, poses));
  EXPECT_TRUE(reads_as("\xEF\xBB\xBF" + rows(poses), poses));
  EXPECT_TRUE(reads_as("\xFF\xFE" + widened(text, 2, false), poses));
  EXPECT_TRUE(reads_as("\xFE\xFF" + widened(text, 2, true), poses));
  EXPECT_TRUE(reads_as(widened(text, 2, false), poses));
  EXPECT_TRUE(reads_as(widened(text, 2, true), poses));
  EXPECT_TRUE(reads_as(std::string("\xFF\xFE\0\0", 4) + widened(text, 4, false), poses));
  EXPECT_TRUE(reads_as(
      widened("t[\xB5s] x y z qx qy qz qw\n" + rows(truth_, "{us} {x} {y} {z} {qx} {qy} {qz} {qw}\n"), 2, false),
      truth_));
}

TEST_F(Text, ReadsEachLineEnd) {
  for (const char* end : {"\r\n", "\r", "\n\n", " \t\r\n", "\r\r\n"}) {
    EXPECT_TRUE(reads_as(replaced(rows(truth_), "\n", end), truth_));
  }
}

TEST_F(Text, CountsLinesWhereverABufferSplitsCrLf) {
  const std::string row = "1.5 0 0 0 0 0 0 1\r\n";
  std::string body = "\r\n";
  for (int i = 0; i < 20000; ++i) body += row;
  body += "1 2 3\r\n" + row;
  for (std::size_t padding = 0; padding < row.size(); ++padding) {
    EXPECT_TRUE(mentions(refusal(std::string(padding, '#') + body), {":20002:"}));
  }
}

TEST_F(Text, ReadsEachSeparator) {
  for (const char* separator : {",", ", ", " , ", ";", "\t", "\t\t", "   ", " \t", "|", ",,", ";;", "\xC2\xA0"}) {
    for (const std::string header : {"", kHeader}) {
      const std::string text = replaced(header + rows(truth_), " ", separator);
      EXPECT_TRUE(reads_as(text, truth_)) << separator << header;
      EXPECT_TRUE(reads_as(replaced(text, "\n", separator + std::string("\n")), truth_)) << separator << header;
    }
  }
}

TEST_F(Text, OverlooksASeparatorDoubledOrTrailingInOneRow) {
  for (const char* separator : {",", "\t"}) {
    const std::string odd = rows({truth_[50]}, "{t}~{x}~~{y}~{z}~{qx}~{qy}~{qz}~{qw}~\n");
    EXPECT_TRUE(reads_as(replaced(replaced(with_row(truth_, 50, odd), " ", separator), "~", separator), truth_));
  }
}

TEST_F(Text, ReadsDecimalCommasAndQuotedCells) {
  const std::string commas = replaced(kHeader + rows(truth_), ".", ",");
  for (const char* separator : {";", "\t", " "}) EXPECT_TRUE(reads_as(replaced(commas, " ", separator), truth_));
  for (const std::string& text : {commas, kHeader + rows(truth_)}) {
    std::string quoted = '"' + replaced(replaced(text, " ", "\",\""), "\n", "\"\n\"");
    quoted.pop_back();
    EXPECT_TRUE(reads_as(quoted, truth_));
  }
}

TEST_F(Text, IgnoresTheHostLocale) {
  struct German : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
  };
  const std::string text = rows(truth_);
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new German));
  std::setlocale(LC_ALL, "de_DE.UTF-8");  // Where it is installed.
  EXPECT_TRUE(reads_as(text, truth_));
  std::locale::global(before);
}

TEST_F(Text, SkipsTitlesCommentsAndBlankRows) {
  const std::string titles = "scene: home\nRecorded 2024-03-05, run 3\n200\n\nseq: 1\n";
  const std::string middle = "\nseq: 2\n# 1 2 3 4 5 6 7 8\n% note\n" + (kHeader + rows({truth_[90]}));
  EXPECT_TRUE(reads_as(titles + with_row(truth_, 90, middle) + "End of log\n", truth_));
  EXPECT_TRUE(reads_as("Run 3,,,,,,,\n,,,,,,,\n" + replaced(rows(truth_), " ", ",") + ",,,,,,,\n", truth_));
  EXPECT_TRUE(reads_as(with_row(truth_, 9, replaced(rows({truth_[9]}), "\n", " # loop 2\n")), truth_));
  EXPECT_TRUE(reads_as(",0,1,2,3,4,5,6,7\n" + rows(truth_, "{i},{t},{x},{y},{z},{qx},{qy},{qz},{qw}\n"), truth_));
}

TEST_F(Text, RefusesADifferentHeaderFurtherDown) {
  EXPECT_TRUE(mentions(refusal(kHeader + rows(truth_) + "t x y z qw qx qy qz\n" + rows(truth_)), {":202:", "header"}));
}

TEST_F(Text, TakesLostRowsAsGaps) {
  Poses expected = truth_;
  expected.erase(expected.begin() + 70);
  expected[70].after_gap = true;
  for (const char* lost : {"{t} nan nan nan nan nan nan nan\n", "{t} {x} {y} {z} 0 0 0 0\n", "{t} inf 0 0 0 0 0 1\n",
                           "NaN 0 0 0 0 0 0 1\n", "{t} #N/A 0 0 -1.#IND 0 0 1\n", "{t} tracking lost\n", "{t} nan\n"}) {
    const Reading reading = read(with_row(truth_, 70, rows({truth_[70]}, lost)));
    EXPECT_TRUE(same(reading.poses, expected)) << lost;
    EXPECT_TRUE(mentions(reading.warnings, {"poses.txt: 1 pose missing", "line 71"})) << lost;
  }
  EXPECT_TRUE(same(read(replaced(with_row(truth_, 70, rows({truth_[70]}, "{t},,,,,,,\n")), " ", ",")).poses, expected));
}

TEST_F(Text, WaitsOutALongStartWithoutTracking) {
  const Poses poses = drive(1500);
  Poses tracked(poses.begin() + 1200, poses.end());
  tracked.front().after_gap = true;
  EXPECT_TRUE(
      same(read(rows({poses.begin(), poses.begin() + 1200}, "{t} 0 0 0 0 0 0 0\n") + rows(tracked)).poses, tracked));
}

TEST_F(Text, DropsALastLineWhereverItIsCut) {
  const std::string format = "{t} {x:.6e} {y:.6f} {z:.6f} {qx:.6f} {qy:.6f} {qz:.6f} {qw:.6f}\n";
  const Poses start(truth_.begin(), truth_.begin() + 20);
  const std::string last = rows({truth_[20]}, format);
  for (std::size_t length = 1; length + 1 < last.size(); ++length) {
    const Reading reading = read(rows(start, format) + last.substr(0, length));
    EXPECT_TRUE(same(reading.poses, start, 1e-5)) << length;
    EXPECT_TRUE(mentions(reading.warnings, {"cut-off", "line 21"})) << length;
  }
  const Reading whole = read(rows(start, format) + last.substr(0, last.size() - 1) + std::string(5000, '\0'));
  EXPECT_EQ(whole.poses.size(), 21U);
  EXPECT_EQ(whole.warnings, "");
}

TEST_F(Text, RefusesDamageWithFileLineFoundAndExpected) {
  EXPECT_TRUE(mentions(refusal(with_row(truth_, 5, "1 2 3 4 5 6 7\n")), {"poses.txt:6:", "found 7", "expected 8"}));
  EXPECT_TRUE(mentions(refusal(with_row(truth_, 0, "1 2 3 4 5 6 7\n")), {"poses.txt:1:", "found 7", "expected 8"}));
  EXPECT_TRUE(mentions(refusal(with_row(truth_, 5, "1 2 3 4 5 6 7 8 9\n")), {"poses.txt:6:", "found 9", "expected 8"}));
  EXPECT_TRUE(mentions(refusal(with_row(truth_, 5, "1 2 a\x1B[0m 4 0 0 0 1\n")),
                       {"poses.txt:6:", "'a\\x1b[0m' in column 3", "expected a number"}));
  EXPECT_TRUE(mentions(refusal(""), {"poses.txt:1:", "empty", "expected"}));
  EXPECT_TRUE(mentions(refusal(kHeader), {"poses.txt:1:", "found 't x y z", "no row"}));
  EXPECT_TRUE(mentions(refusal(std::string("\x7F"
                                           "ELF\2\1\1\0\0\0\x90\xC3",
                                           12)),
                       {"poses.txt:1:", "binary", "expected"}));
  EXPECT_TRUE(mentions(refusal("\x1F\x8B\x08"), {"gzip", "zcat"}));
  EXPECT_TRUE(mentions(refusal(rows(truth_, "{t} nan 0 0 0 0 0 1\n")), {"no usable pose among 200"}));
}

TEST_F(Text, LimitsTheLengthOfALine) {
  EXPECT_TRUE(reads_as(rows(truth_) + std::string(kMaxLineBytes, '#') + "\n", truth_));
  for (const std::size_t length : {kMaxLineBytes + 1, 20 * kMaxLineBytes}) {
    EXPECT_TRUE(mentions(refusal(rows(truth_) + std::string(length, '#') + "\n"), {":201:", "65536 bytes"}));
  }
}

TEST(Numbers, TakeTheSpellingsOfSpreadsheets) {
  EXPECT_EQ(parse_number("+1.5E+02"), 150.0);
  EXPECT_EQ(parse_number("\xE2\x88\x92"
                         "0.25"),
            -0.25);
  EXPECT_EQ(parse_number("1,234,567.5"), 1234567.5);
  EXPECT_EQ(parse_number("-1.234,5", ','), -1234.5);
  EXPECT_EQ(parse_number("0.125", ','), 0.125);
  for (const char* bad : {"1,234", "1.2.3", "--1", "+-1", "1e", "0x10", "1 2", "-"}) {
    EXPECT_EQ(parse_number(bad), std::nullopt) << bad;
  }
}

TEST(Numbers, AreTheSameFromTheFastAndTheGeneralScanners) {
  std::mt19937 random(1);
  const auto digits = [&](unsigned most) {
    std::string text(random() % (most + 1), '0');
    for (char& c : text) c = static_cast<char>('0' + random() % 10);
    return text;
  };
  for (int i = 0; i < 50000; ++i) {
    std::string line = random() % 4 == 0 ? "-" : "";
    line += digits(i % 2 == 0 ? 3 : 21);
    if (random() % 8 != 0) line += "." + digits(18);
    if (random() % 8 == 0) line += "e-" + digits(1);
    line += random() % 2 == 0 ? "\n" : ":12345678\n";
    const char* const last = line.data() + line.size();
    double fast = 0.0;
    double general = 0.0;
    ASSERT_EQ(scan_number_in_line(line.data(), last, '.', fast), scan_number(line.data(), last, '.', general)) << line;
    ASSERT_EQ(fast, general) << line;
    const auto unit = static_cast<TimeUnit>(random() % 4 * 3);
    Stamp fast_ns = 0;
    Stamp general_ns = 0;
    ASSERT_EQ(scan_stamp_in_line(line.data(), last, '.', unit, fast_ns),
              scan_stamp(line.data(), last, '.', unit, general_ns));
    ASSERT_EQ(fast_ns, general_ns) << line;
  }
}

}  // namespace
}  // namespace fastcal::io
