#include "write/report/report.hpp"

#include <filesystem>
#include <fstream>
#include <string_view>

#include "io/files.hpp"
#include "write/report/html.hpp"
#include "write/report/page_template.hpp"
#include "write/report/plot_data.hpp"
#include "write/report/summary.hpp"

namespace fastcal::report {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kFewestBuckets = 8;

/// JSON that cannot end the script element it is in.
std::string inert(std::string_view json) {
  std::string text;
  for (const char& c : json) text += c == '<' ? "\\u003c" : std::string_view(&c, 1);
  return text;
}

bool is_page_or_empty(const std::string& path) {
  std::string first_line(kPageTemplate.find('\n'), '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(first_line.data(), static_cast<std::streamsize>(first_line.size()));
  return fs::path(path).extension() == ".html" || (file.eof() && file.gcount() == 0) ||
         kPageTemplate.substr(0, first_line.size()) == first_line;
}

}  // namespace

std::string to_html(const Subject& subject, const Recorder& recorder) {
  std::vector<SensorRecord> records = recorder.records();
  const std::string title = title_html(subject);
  const std::string summary = summary_html(subject);
  const std::string sources = sources_html(subject, records);
  for (std::size_t buckets = kBuckets;; buckets /= 2) {
    for (SensorRecord& record : records) record.thin(buckets);
    std::string page =
        fill_slots(kPageTemplate, {title, summary, sources, inert(plot_data(subject, records, buckets))});
    if (page.size() <= kMaxPageBytes || buckets < kFewestBuckets) return page;
  }
}

void check_destination(const std::string& path) {
  std::error_code error;
  if (fs::is_other(path, error)) return;
  if (fs::is_directory(path, error)) throw Error("cannot write " + path + ": it is a folder");
  // With the file's name forgotten, the first recording on the command line would take its place.
  if (fs::exists(path, error) && !is_page_or_empty(path)) {
    throw Error("refusing to write the report over " + path + ", which is not an HTML file");
  }
  io::check_replaceable(path);
}

void write(const std::string& path, const Subject& subject, const Recorder& recorder) {
  write(path, to_html(subject, recorder));
}

void write(const std::string& path, const std::string& page) {
  if (std::error_code error; !fs::is_other(path, error)) return io::replace_file(path, page);
  io::OutputFile pipe(path);
  pipe.write(page);
  pipe.close();
}

}  // namespace fastcal::report
