#include "job/recording.hpp"

#include <algorithm>
#include <map>

#include "odometry/laser/scan_odometry.hpp"
#include "odometry/lidar/cloud_odometry.hpp"
#include "read/bag/raw_frames.hpp"

namespace fastcal::io {
namespace {

/// Gives each laser an odometry, and looks at each lidar's first cloud.
class FirstPass final : public RawSink {
 public:
  bool wants(const RawHeader& header) override {
    return header.type == RawHeader::Type::scan || flat_.try_emplace(key_of(header), false).second;
  }

  void take(const RawHeader& header, const RawFrame& frame) override {
    if (const Cloud* cloud = std::get_if<Cloud>(&frame)) {
      const auto is_level = [&](const Eigen::Vector4f& point) { return point.z() == cloud->points[0].z(); };
      flat_[key_of(header)] =
          !cloud->points.empty() && std::all_of(cloud->points.begin(), cloud->points.end(), is_level);
    } else {
      lasers_.try_emplace(key_of(header), header.topic).first->second.take(header, frame);
    }
  }

  SensorStream complete(BagStream recorded) {
    SensorStream stream{std::move(recorded)};
    const Key key{bag::absolute(stream.selection.topic), stream.child_frame};
    stream.is_flat = flat_[key];
    if (const auto laser = lasers_.find(key); laser != lasers_.end()) {
      // A topic may be selected twice.
      const auto [track, is_new] = tracks_.try_emplace(key);
      if (is_new) track->second = laser->second.finish();
      stream.samples = track->second.poses;
      stream.returns_per_scan = laser->second.returns_per_scan();
    }
    return stream;
  }

 private:
  using Key = std::pair<std::string, std::string>;
  static Key key_of(const RawHeader& header) { return {header.topic, std::string(header.frame)}; }

  std::map<Key, ScanOdometry> lasers_;
  std::map<Key, SensorTrack> tracks_;
  std::map<Key, bool> flat_;
};

BagProgress stage_of(const BagReading& reading, const char* stage) {
  if (!reading.progress) return {};
  return [&reading, stage](double fraction) { reading.progress(stage, fraction); };
}

}  // namespace

Recording read_recording(const std::string& path, const std::optional<std::vector<BagSelection>>& selections,
                         const BagReading& reading) {
  FirstPass frames;
  const BagProgress progress = stage_of(reading, "reading");
  Recording recording{selections ? read_bag(path, *selections, progress, reading.workers, &frames)
                                 : read_whole_bag(path, progress, reading.workers, &frames),
                      {}};
  for (BagStream& stream : std::exchange(recording.bag.streams, {}))
    recording.streams.push_back(frames.complete(std::move(stream)));
  return recording;
}

void register_clouds(const std::string& path, SensorStream& stream, const Spool<Observation>& guide,
                     const BagReading& reading) {
  BagFrames source(path, stage_of(reading, "registering"));
  SensorTrack track = CloudOdometry(stream.selection.topic, stream.child_frame, guide, reading.python).follow(source);
  stream.samples = std::move(track.poses);
  stream.message_type += ", " + track.method;
  stream.keyframes = std::make_shared<const std::vector<CloudPoints>>(std::move(track.keyframes));
}

}  // namespace fastcal::io
