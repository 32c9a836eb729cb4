#include "read/picture_folder.hpp"

#include <algorithm>
#include <filesystem>

#include "io/files.hpp"
#include "model/input.hpp"
#include "read/bag/bag.hpp"
#include "read/bag/limits.hpp"
#include "read/text/numbers.hpp"

namespace fastcal::io {
namespace {

std::vector<std::string> picture_names(const std::string& path) {
  std::vector<std::string> names;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(path, error), end; !error && entry != end; entry.increment(error)) {
    std::string ending = entry->path().extension();
    std::transform(ending.begin(), ending.end(), ending.begin(), [](unsigned char c) { return std::tolower(c); });
    const std::string name = entry->path().filename();
    // macOS leaves a hidden file beside each that it copies.
    if ((ending == ".png" || ending == ".jpg" || ending == ".jpeg") && name[0] != '.') names.push_back(name);
  }
  return names;
}

/// Each run of digits is padded to one length.
std::string natural_key(const std::string& name) {
  constexpr std::size_t kDigits = 32;
  std::string key;
  for (std::size_t i = 0; i < name.size();) {
    const std::size_t digits = std::min(name.find_first_not_of("0123456789", i), name.size()) - i;
    if (digits > 0) key.append(kDigits - std::min(digits, kDigits), '0');
    key += name.substr(i, std::max<std::size_t>(digits, 1));
    i += std::max<std::size_t>(digits, 1);
  }
  return key;
}

/// A Unix time in any unit, or seconds with a decimal point. A small whole number only counts.
std::optional<Stamp> stamp_named(const std::string& name) {
  const std::string stem = name.substr(0, name.rfind('.'));
  const std::optional<double> value = is_digit(stem[0]) ? parse_number(stem) : std::nullopt;
  const std::optional<TimeUnit> unit = value ? epoch_unit(*value) : std::nullopt;
  if (!value || (!unit && stem.find('.') == std::string::npos)) return std::nullopt;
  const std::optional<Stamp> stamp_ns = parse_stamp(stem, unit.value_or(TimeUnit::s));
  return stamp_ns == kStampOutOfRange ? std::nullopt : stamp_ns;
}

}  // namespace

bool PictureFolder::is_one(const std::string& path) { return !picture_names(path).empty() && !is_bag(path); }

PictureFolder::PictureFolder(std::string path) : path_(std::move(path)) {
  std::vector<std::tuple<Stamp, std::string, std::string>> sorted;
  for (const std::string& name : picture_names(path_)) {
    const std::optional<Stamp> stamp_ns = stamp_named(name);
    is_stamped_ = is_stamped_ && stamp_ns;
    sorted.emplace_back(stamp_ns.value_or(0), natural_key(name), name);
  }
  for (auto& entry : sorted) std::get<Stamp>(entry) *= is_stamped_ ? 1 : 0;
  std::sort(sorted.begin(), sorted.end());
  for (const auto& [stamp_ns, key, name] : sorted) files_.push_back({name, stamp_ns});
  if (!is_stamped_) forget_stamps();
}

void PictureFolder::forget_stamps() {
  is_stamped_ = false;
  for (std::size_t i = 0; i < files_.size(); ++i) files_[i].stamp_ns = static_cast<Stamp>(i) * kNominalPeriod;
}

void PictureFolder::read(const std::vector<std::string>& topics, RawSink& sink) {
  for (const File& file : files_) {
    const RawHeader header{RawHeader::Type::image, topics.at(0), "", file.stamp_ns};
    if (!sink.wants(header)) continue;
    Image image;
    image.stamp_ns = file.stamp_ns;
    image.is_compressed = true;
    image.format = "png or jpeg";
    image.bytes = read_whole_file(std::filesystem::path(path_) / file.name, bag::kMessageBytes.most).value_or("");
    sink.take(header, image);
  }
}

}  // namespace fastcal::io
