#include "read/bag/camera_topics.hpp"

#include <utility>

#include "read/bag/camera_messages.hpp"
#include "read/bag/container.hpp"
#include "read/bag/raw_frames.hpp"

namespace fastcal::io::bag {
namespace {

class CameraTopics final : public MessageSink {
 public:
  CameraTopics(BagContents& contents, bool only_first) : contents_(contents), only_first_(only_first) {}

  std::optional<Subscription> subscribe(const Channel& channel) override {
    const std::optional<MessageType> type = message_type(channel.type);
    const bool is_info = channel.type.substr(channel.type.find_last_of("/:") + 1) == "CameraInfo" &&
                         channel.type.rfind("sensor_msgs", 0) == 0;
    const std::string topic = absolute(channel.topic);
    if (!(type ? raw_type(*type) == RawHeader::Type::image : is_info) || knows(topic)) return std::nullopt;
    channels_.push_back({topic, channel.encoding, type});
    return channels_.size() - 1;
  }

  void receive(Subscription subscription, std::uint64_t /*log_time_ns*/, std::string_view stored) override try {
    constexpr std::size_t kTellingBytes = 64;  // They hold any codec's signature.
    const auto& [topic, encoding, type] = channels_[subscription];
    if (knows(topic)) return;
    std::string expanded;
    const std::string_view message = uncompressed(encoding, stored, expanded);
    if (type) {
      Image image = decode_image(encoding, message, type == MessageType::kCompressedImage);
      image.bytes = std::string(image.bytes, 0, kTellingBytes);
      const std::string frame(std::exchange(image.frame, {}));
      if (!image.bytes.empty()) contents_.images[topic] = {frame, std::move(image)};
    } else {
      contents_.camera_infos[topic] = decode_camera_info(encoding, message);
    }
    missed_one = missed_one || !knows(topic);
  } catch (const Error&) {
    missed_one = true;
  }

  void pass_over(Subscription /*subscription*/, std::uint64_t /*size*/) override {}
  [[nodiscard]] bool wants_only_one(Subscription /*subscription*/) const override { return only_first_; }

  bool missed_one = false;

 private:
  struct CameraChannel {
    std::string topic;
    std::string encoding;
    std::optional<MessageType> type;  ///< Empty for a CameraInfo.
  };

  /// A driver that is starting up may send zeros first.
  [[nodiscard]] bool knows(const std::string& topic) const {
    const auto info = contents_.camera_infos.find(topic);
    return contents_.images.count(topic) != 0 || (info != contents_.camera_infos.end() && info->second.K(0, 0) > 0.0);
  }

  BagContents& contents_;
  bool only_first_;
  std::vector<CameraChannel> channels_;
};

}  // namespace

void read_camera_topics(const std::string& path, BagContents& contents) {
  for (const bool only_first : {true, false}) {
    CameraTopics topics(contents, only_first);
    read_messages(path, topics, {});
    if (!topics.missed_one) return;
  }
}

}  // namespace fastcal::io::bag
