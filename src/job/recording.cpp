#include "job/recording.hpp"

#include <algorithm>
#include <map>

#include "job/odometry_pool.hpp"
#include "odometry/laser/scan_odometry.hpp"
#include "odometry/lidar/cloud_odometry.hpp"
#include "read/bag/raw_frames.hpp"

namespace fastcal::io {
namespace {

/// Gives each laser an odometry, and looks at each lidar's first cloud.
class FirstPass final : public RawSink {
 public:
  explicit FirstPass(std::size_t threads) : lasers_(threads) {}

  bool wants(const RawHeader& header) override {
    const OdometryPool::Key key = OdometryPool::key_of(header);
    if (header.type == RawHeader::Type::cloud) return first_clouds_.try_emplace(key).second;
    if (!lasers_.has(key)) lasers_.add(key, std::make_unique<ScanOdometry>());
    return lasers_.wants(header);
  }

  void take(const RawHeader& header, const RawFrame& frame) override {
    const Cloud* cloud = std::get_if<Cloud>(&frame);
    if (cloud == nullptr) return lasers_.take(header, frame);
    const auto is_level = [&](const Eigen::Vector4f& point) { return point.z() == cloud->points[0].z(); };
    first_clouds_[OdometryPool::key_of(header)] = {
        !cloud->points.empty() && std::all_of(cloud->points.begin(), cloud->points.end(), is_level),
        breadth_of(cloud->points)};
  }

  SensorStream complete(const std::string& path, BagStream recorded) {
    SensorStream stream{std::move(recorded)};
    std::tie(stream.is_flat, stream.breadth) = first_clouds_[OdometryPool::key_of(stream)];
    if (stream.origin == BagStream::Origin::scans) lasers_.finish(path, stream);
    if (!stream.tracks.empty()) stream.returns_per_scan = stream.tracks[0]->returns_per_scan;
    return stream;
  }

 private:
  OdometryPool lasers_;
  std::map<OdometryPool::Key, std::pair<bool, double>> first_clouds_;  ///< Whether it is flat, and its breadth.
};

}  // namespace

BagProgress BagReading::stage(const char* name) const {
  if (!progress) return {};
  return [this, name](double fraction) { progress(name, fraction); };
}

Recording read_recording(const std::string& path, const std::optional<std::vector<BagSelection>>& selections,
                         const BagReading& reading) {
  FirstPass frames(reading.threads());
  const BagProgress progress = reading.stage("reading");
  Recording recording{path,
                      selections ? read_bag(path, *selections, progress, reading.workers, &frames)
                                 : read_whole_bag(path, progress, reading.workers, &frames),
                      {}};
  for (BagStream& stream : std::exchange(recording.bag.streams, {}))
    recording.streams.push_back(frames.complete(path, std::move(stream)));
  return recording;
}

void register_clouds(const std::string& path, const std::vector<SensorStream*>& streams, const SensorStream* guide,
                     const BagReading& reading) {
  if (streams.empty()) return;
  const Spool<Observation> none;
  OdometryPool lidars(reading.threads());
  std::vector<std::string> topics;
  for (const SensorStream* stream : streams) {
    topics.push_back(stream->selection.topic);
    lidars.add(OdometryPool::key_of(*stream),
               std::make_unique<CloudOdometry>(guide != nullptr ? guide->samples : none, reading.python));
  }
  BagFrames(path, reading.stage("registering")).read(topics, lidars);
  for (SensorStream* stream : streams) lidars.finish(path, *stream);
}

}  // namespace fastcal::io
