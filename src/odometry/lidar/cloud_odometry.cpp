#include "odometry/lidar/cloud_odometry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "odometry/lidar/informative.hpp"
#include "odometry/lidar/kiss_process.hpp"
#include "read/bag/container.hpp"
#include "read/bag/messages.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kFewestPoints = 100;
constexpr std::size_t kUnsettledClouds = 3;  // At the start of a segment, registration has no velocity and no map.
constexpr Stamp kLongestSilenceNs = 1'000'000'000;
constexpr std::size_t kKeptClouds = 64;
constexpr std::size_t kKeptPoints = 6000;

class CloudSink final : public bag::MessageSink {
 public:
  CloudSink(BagStream& stream, const Spool<Observation>& guide, const std::string& python)
      : stream_(stream), informative_(guide), kiss_(python) {}

  std::optional<bag::Subscription> subscribe(const bag::Channel& channel) override {
    if (bag::without_leading_slashes(channel.topic) != bag::without_leading_slashes(stream_.selection.topic) ||
        bag::message_type(channel.type) != bag::MessageType::kPointCloud2)
      return std::nullopt;
    encodings_.push_back(channel.encoding);
    return encodings_.size() - 1;
  }

  void receive(bag::Subscription subscription, std::uint64_t /*log_time_ns*/, std::string_view stored) override try {
    ++seen_;
    std::string expanded;
    const std::string_view message = bag::uncompressed(encodings_[subscription], stored, expanded);
    const Cloud cloud = bag::decode_cloud(encodings_[subscription], message, [&](const Cloud& header) {
      if (header.frame != stream_.child_frame) return false;
      ++sweeps_;
      return informative_.choose(header.stamp_ns);
    });
    if (cloud.points.size() < kFewestPoints) return;

    if (std::abs(cloud.stamp_ns - std::exchange(last_ns_, cloud.stamp_ns)) > kLongestSilenceNs) in_segment_ = 0;
    const Pose T_world_lidar = kiss_.register_cloud(cloud.points, in_segment_ == 0 ? 0 : sweeps_);
    sweeps_ = 0;
    if (++in_segment_ > kUnsettledClouds)
      stream_.samples.push_back({cloud.stamp_ns, to_coordinates(T_world_lidar),
                                 in_segment_ == kUnsettledClouds + 1 && !stream_.samples.empty()});
    if (registered_++ % keep_every_ == 0) keep(cloud.points);
  } catch (const bag::Damaged& damage) {
    if (damaged_++ == 0) first_problem_ = damage.what();
  }

  void finish() {
    const std::string damage =
        damaged_ == 0 ? "" : fmt::format("; {} could not be decoded ({})", damaged_, first_problem_);
    const std::string summary = fmt::format("{} of {} clouds registered by KISS-ICP{}", registered_, seen_, damage);
    if (stream_.samples.empty())
      throw Error(fmt::format("{} gives no poses: {}", printable(stream_.selection.topic), summary));
    stream_.message_type += ", " + summary;
    stream_.clouds = std::make_shared<const std::vector<CloudPoints>>(std::move(kept_));
  }

 private:
  void keep(const CloudPoints& points) {
    CloudPoints& some = kept_.emplace_back();
    // An odd stride visits every ring of a cloud that is stored by columns.
    for (std::size_t i = 0; i < points.size(); i += (points.size() / kKeptPoints) | 1U) some.push_back(points[i]);
    if (kept_.size() < kKeptClouds) return;
    for (std::size_t i = 1; i < kKeptClouds / 2; ++i) kept_[i] = std::move(kept_[2 * i]);
    kept_.resize(kKeptClouds / 2);
    keep_every_ *= 2;
  }

  BagStream& stream_;
  InformativeClouds informative_;
  KissProcess kiss_;
  std::vector<std::string> encodings_;  ///< By subscription.
  std::uint32_t sweeps_ = 0;            ///< Since the last cloud that was registered.
  Stamp last_ns_ = 0;
  std::size_t in_segment_ = 0;
  std::size_t seen_ = 0;
  std::size_t registered_ = 0;
  std::size_t damaged_ = 0;
  std::string first_problem_;
  std::vector<CloudPoints> kept_;
  std::size_t keep_every_ = 1;
};

}  // namespace

const Spool<Observation>& guide_among(const std::vector<BagStream>& streams) {
  static const Spool<Observation> none;
  const auto guide = std::find_if(streams.begin(), streams.end(), [](const BagStream& one) {
    return one.kind == SensorKind::pose && !one.samples.empty();
  });
  return guide == streams.end() ? none : guide->samples;
}

void register_clouds(const std::string& path, BagStream& stream, const Spool<Observation>& guide,
                     const std::string& python, const BagProgress& progress) {
  CloudSink sink(stream, guide, python);
  read_messages(path, sink, progress);
  sink.finish();
}

}  // namespace fastcal::io
