#pragma once

// From messages to tracks, and from tracks to the streams that were asked for.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "read/bag/bag.hpp"
#include "read/bag/container.hpp"
#include "read/bag/robot_topics.hpp"
#include "read/bag/track.hpp"

namespace fastcal::io::bag {

inline bool names_frames(const BagSelection& selection) {
  return !selection.parent.empty() || !selection.child.empty();
}

inline std::string topic_of(const BagSelection& selection) {
  return selection.topic.empty() && names_frames(selection) ? "/tf" : absolute(selection.topic);
}

class Collector final : public MessageSink {
 public:
  /// Without selections, keeps every pose topic and every moving TF edge.
  /// Scans and clouds go to `frames`, if there is such a sink.
  Collector(std::optional<std::vector<BagSelection>> selections, RawSink* frames)
      : selections_(std::move(selections)), frames_(frames) {}

  std::optional<Subscription> subscribe(const Channel& channel) override;
  void receive(Subscription subscription, std::uint64_t log_time_ns, std::string_view message) override;
  void pass_over(Subscription subscription, std::uint64_t size) override;
  [[nodiscard]] bool wants_only_one(Subscription subscription) const override {
    return subscribers_[subscription].purpose == Purpose::frame;
  }

  /// Call once, after the last file. Throws Error for a selection that is not there, naming what is.
  void finish(BagContents& contents);
  [[nodiscard]] bool saw_compressed_messages() const { return saw_compressed_messages_; }

 private:
  /// A pose topic, or a TF topic together with its `_static` twin.
  struct Source {
    std::string type_name;
    bool is_tf = false;
    SensorKind kind = SensorKind::pose;
    BagStream::Origin origin = BagStream::Origin::recorded;
    Tracks tracks;
    std::string joined_to{};  ///< Of an accelerometer: the gyro's topic, which has taken its forces.

    std::size_t unreadable = 0;
    std::string first_problem;
  };

  enum class Purpose { samples, frame, description };

  struct Subscriber {
    Purpose purpose;
    std::string topic;
    std::string encoding;
    Source* source = nullptr;  ///< Null for TF that is read only for the tree.
    MessageType type = MessageType::kTfMessage;
    bool is_static = false;
  };

  [[nodiscard]] std::string source_name(const BagSelection& selection) const;
  std::optional<Subscription> subscribe_to_other(const std::string& topic, const Channel& channel);
  void take_samples(const Subscriber& subscriber, Stamp log_time_ns, std::string_view message);
  static void note_unreadable(const Subscriber& subscriber, const std::string& why);
  void join_imu_halves(Findings& findings);
  [[nodiscard]] bool is_lidars_frame(const std::string& frame) const;
  void settle(const std::string& name, Source& source, Findings& findings) const;
  [[nodiscard]] std::vector<BagTopic> sensor_topics() const;
  /// A clause about the topics that might hold poses in an encoding that is not supported; empty when there are none.
  [[nodiscard]] std::string foreign_topics() const;
  void store(const Subscriber& subscriber, const Transform& transform, std::int64_t log_time_ns);
  void drop_superseded(Source& source, const std::vector<Transform>& path);
  void drop_unneeded_edges();
  BagStream stream(const BagSelection& selection, Findings& findings) const;
  [[nodiscard]] std::vector<BagSelection> everything() const;
  [[noreturn]] void refuse_topic(const std::string& topic) const;

  std::optional<std::vector<BagSelection>> selections_;
  RawSink* frames_;
  std::map<std::string, std::string> topic_types_;        ///< Of every topic, wanted or not.
  std::map<std::string, std::string> foreign_encodings_;  ///< By topic.
  std::map<std::string, Source> sources_;
  std::vector<Subscriber> subscribers_;
  std::map<std::string, std::string> other_frames_;  ///< Of the topics of other types that have a message.
  std::map<std::string, std::string> descriptions_;  ///< By topic.
  TreeCollector tree_;
  std::size_t frame_pairs_ = 0;
  std::size_t poses_ = 0;
  bool saw_compressed_messages_ = false;
};

}  // namespace fastcal::io::bag
