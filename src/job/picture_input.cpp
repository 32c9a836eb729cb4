#include "job/picture_input.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/escape.hpp"
#include "read/stored_observations.hpp"
#include "read/text_file.hpp"

namespace fastcal::io {
namespace {

/// Reports the share of the files that has been asked about.
class WatchedSink final : public RawSink {
 public:
  WatchedSink(RawSink& sink, std::size_t files, BagProgress progress)
      : sink_(sink), files_(files), progress_(std::move(progress)) {}

  bool wants(const RawHeader& header) override {
    if (progress_) progress_(static_cast<double>(++asked_) / static_cast<double>(files_));
    return sink_.wants(header);
  }
  void take(const RawHeader& header, const RawFrame& frame) override { sink_.take(header, frame); }

 private:
  RawSink& sink_;
  std::size_t files_;
  std::size_t asked_ = 0;
  BagProgress progress_;
};

SensorTrack track_of(PictureFolder& folder, const InputSpec& spec, const BagReading& reading) try {
  const CameraInfo* info = given_info(reading.cameras, "", spec.name);
  if (info == nullptr) info = given_info(reading.cameras, "", "cam0");
  if (info == nullptr) throw Error("pictures need their camera's calibration; give it with --intrinsics");
  const CameraModel camera{CameraModel::Kind::monocular, {"pictures", "", lens_of(*info, false)}};
  const std::unique_ptr<Odometry> odometry =
      odometry_for(camera, reading.cameras, {folder.files().front().stamp_ns, folder.files().back().stamp_ns}, {});
  WatchedSink sink(*odometry, folder.files().size(), reading.stage("registering"));
  folder.read({camera.view.topic}, sink);
  return odometry->finish();
} catch (const Error& error) {
  throw Error(printable(spec.location) + ": " + error.what());
}

/// One for each picture, so that the rows still pair. One with no pose is lost.
std::vector<RawObservation> by_picture(const PictureFolder& folder, const Spool<Observation>& poses) {
  std::vector<RawObservation> rows;
  std::size_t next = 0;
  for (const PictureFolder::File& file : folder.files()) {
    const bool has_pose = next < poses.size() && poses[next].stamp_ns == file.stamp_ns;
    rows.push_back(
        {has_pose ? poses[next++] : Observation{file.stamp_ns, Coordinates::Constant(NAN)}, rows.size() + 1});
  }
  return rows;
}

}  // namespace

RawInput read_pictures(PictureFolder folder, const InputSpec& spec, const BagReading& reading,
                       const std::shared_ptr<RowTally>& tally, InputReport& report) {
  constexpr std::size_t kMostNamed = 20;
  if (!folder.is_stamped() && spec.times.empty() && !reading.cameras.board)
    throw Error(printable(spec.location) +
                ": its pictures are not named by their stamps; give those with --times, or a board with --board");
  if (!folder.is_stamped() && spec.times.empty() && tally) tally->add(spec.location, folder.files().size());
  const auto track = std::make_shared<const SensorTrack>(track_of(folder, spec, reading));
  report.tracks = {track};
  report.format = "folder of pictures, " + track->method;
  for (std::size_t i = 0; track->board && i < std::min(track->board->missed.size(), kMostNamed); ++i) {
    const Stamp stamp_ns = track->board->missed[i].first;
    const auto file = std::find_if(folder.files().begin(), folder.files().end(),
                                   [&](const PictureFolder::File& one) { return one.stamp_ns == stamp_ns; });
    report.warn(Code::stations_left_out, fmt::format("{}: {} was skipped with its row: {}", printable(spec.location),
                                                     printable(file->name), track->board->missed[i].second));
  }
  if (folder.is_stamped()) return {std::make_unique<StoredObservations<Spool<Observation>>>(track->poses, "picture")};
  RawInput raw{
      std::make_unique<StoredObservations<std::vector<RawObservation>>>(by_picture(folder, track->poses), "picture")};
  raw.stamped = !spec.times.empty();
  raw.source =
      with_stamps(std::move(raw.source), spec.location,
                  raw.stamped ? std::optional(open_times(spec.times, false, {}, report)) : std::nullopt, nullptr);
  return raw;
}

}  // namespace fastcal::io
