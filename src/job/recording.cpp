#include "job/recording.hpp"

#include <algorithm>
#include <map>

#include "job/odometry_pool.hpp"
#include "odometry/board/board_odometry.hpp"
#include "odometry/camera/camera_odometry.hpp"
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
    if (header.type == RawHeader::Type::image) return false;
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

void give_role(const BagContents& bag, const CameraRules& rules, SensorStream& stream) {
  CameraRole role = role_of(bag::absolute(stream.selection.topic), bag, rules);
  std::tie(stream.camera, stream.partner_of, stream.problem) = std::tie(role.camera, role.partner_of, role.problem);
}

/// Adds its topics to `topics`.
void add_camera(SensorStream& stream, const CameraModel& camera, const CameraRules& rules,
                const Spool<Observation>& guide, OdometryPool& pool, std::vector<std::string>& topics) try {
  pool.add(OdometryPool::key_of(stream), odometry_for(camera, rules, {stream.first_ns, stream.last_ns}, guide),
           {camera.partner.topic, camera.partner.frame});
  topics.insert(topics.end(), {camera.view.topic, camera.partner.topic});
} catch (const Error& error) {
  stream.problem = error.what();
}

}  // namespace

BagProgress BagReading::stage(const char* name) const {
  if (!progress) return {};
  return [this, name](double fraction) { progress(name, fraction); };
}

std::unique_ptr<Odometry> odometry_for(const CameraModel& camera, const CameraRules& rules, const Interval& recorded,
                                       const Spool<Observation>& guide) {
  vision();
  if (rules.board) return std::make_unique<BoardOdometry>(*rules.board, camera.view.lens);
  return std::make_unique<CameraOdometry>(camera, Interval{recorded.begin_ns, shift(recorded.end_ns, 1)}, guide,
                                          rules.has_lidar);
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
  for (SensorStream& stream : recording.streams) {
    if (stream.origin == BagStream::Origin::images) give_role(recording.bag, reading.cameras, stream);
  }
  return recording;
}

void register_frames(const std::string& path, const std::vector<SensorStream*>& streams, const SensorStream* guide,
                     const BagReading& reading) {
  if (streams.empty()) return;
  const Spool<Observation> none;
  const Spool<Observation>& poses = guide != nullptr ? guide->samples : none;
  CameraRules rules = reading.cameras;
  const auto is_lidar = [](const SensorStream* one) {
    return one != nullptr && one->origin == BagStream::Origin::clouds;
  };
  rules.has_lidar = is_lidar(guide) || std::any_of(streams.begin(), streams.end(), is_lidar);
  OdometryPool pool(reading.threads());
  std::vector<std::string> topics;
  for (SensorStream* stream : streams) {
    if (!stream->needs_registering()) continue;
    if (stream->camera) {
      add_camera(*stream, *stream->camera, rules, poses, pool, topics);
    } else {
      topics.push_back(stream->selection.topic);
      // A camera's gaps and its unit would mislead the choice of clouds.
      pool.add(OdometryPool::key_of(*stream),
               std::make_unique<CloudOdometry>(guide != nullptr && guide->camera ? none : poses, reading.python));
    }
  }
  BagFrames(path, reading.stage("registering")).read(topics, pool);
  for (SensorStream* stream : streams) pool.finish(path, *stream);
}

}  // namespace fastcal::io
