#include "read/bag/raw_frames.hpp"

#include <algorithm>

#include "geometry/time.hpp"
#include "read/bag/camera_messages.hpp"
#include "read/bag/container.hpp"

namespace fastcal::io {
namespace {

class FrameForwarder final : public bag::MessageSink {
 public:
  FrameForwarder(const std::vector<std::string>& topics, RawSink& sink) : topics_(topics), sink_(sink) {}

  std::optional<bag::Subscription> subscribe(const bag::Channel& channel) override {
    const auto topic = std::find_if(topics_.begin(), topics_.end(), [&](const std::string& wanted) {
      return bag::without_leading_slashes(wanted) == bag::without_leading_slashes(channel.topic);
    });
    const std::optional<bag::MessageType> type = bag::message_type(channel.type);
    const std::optional<RawHeader::Type> raw = type ? bag::raw_type(*type) : std::nullopt;
    if (topic == topics_.end() || !type || !raw) return std::nullopt;
    channels_.push_back({*topic, *type, *raw, channel.encoding});
    return channels_.size() - 1;
  }

  void receive(bag::Subscription subscription, std::uint64_t log_time_ns, std::string_view stored) override try {
    const RawChannel& channel = channels_[subscription];
    std::string expanded;
    const std::string_view message = bag::uncompressed(channel.encoding, stored, expanded);
    const bag::Transform header = bag::decode_header(channel.encoding, message);
    const Stamp stamp_ns = header.stamp_ns != 0 ? header.stamp_ns : bag::to_log_stamp(log_time_ns);
    bag::hand_over({channel.raw, channel.topic, header.parent, stamp_ns}, channel.type, channel.encoding, message,
                   sink_);
  } catch (const bag::Damaged& damage) {
    sink_.miss(damage.what());
  }

  void pass_over(bag::Subscription /*subscription*/, std::uint64_t size) override { sink_.miss(bag::too_large(size)); }

 private:
  struct RawChannel {
    std::string topic;
    bag::MessageType type;
    RawHeader::Type raw;
    std::string encoding;
  };

  const std::vector<std::string>& topics_;
  RawSink& sink_;
  std::vector<RawChannel> channels_;
};

}  // namespace

void BagFrames::read(const std::vector<std::string>& topics, RawSink& sink) {
  FrameForwarder forwarder(topics, sink);
  read_messages(path_, forwarder, progress_);
}

std::optional<RawHeader::Type> bag::raw_type(MessageType type) {
  if (type == MessageType::kLaserScan) return RawHeader::Type::scan;
  if (type == MessageType::kImage || type == MessageType::kCompressedImage) return RawHeader::Type::image;
  const bool is_cloud = type == MessageType::kPointCloud2 || type == MessageType::kLivoxCloud;
  return is_cloud ? std::optional(RawHeader::Type::cloud) : std::nullopt;
}

void bag::hand_over(const RawHeader& header, MessageType type, std::string_view encoding, std::string_view message,
                    RawSink& sink) {
  if (!sink.wants(header)) return;
  RawFrame frame = header.type == RawHeader::Type::scan ? RawFrame(decode_scan(encoding, message))
                   : header.type == RawHeader::Type::cloud
                       ? RawFrame((type == MessageType::kLivoxCloud ? decode_livox : decode_cloud)(encoding, message))
                       : RawFrame(decode_image(encoding, message, type == MessageType::kCompressedImage));
  // A cloud's pose is that at the middle of its sweep, so it is stamped there: its offset is then the header's.
  RawHeader taken = header;
  if (const Cloud* cloud = std::get_if<Cloud>(&frame))
    taken.stamp_ns = shift(header.stamp_ns, to_stamp(cloud->middle_s));
  std::visit([&](auto& decoded) { decoded.stamp_ns = taken.stamp_ns; }, frame);
  sink.take(taken, frame);
}

}  // namespace fastcal::io
