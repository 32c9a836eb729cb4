#pragma once

// From messages to tracks, and from tracks to the streams that were asked for.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "odometry/laser/scan_odometry.hpp"
#include "read/bag/bag.hpp"
#include "read/bag/container.hpp"
#include "read/bag/track.hpp"

namespace fastcal::io::bag {

class Collector final : public MessageSink {
 public:
  /// Without selections, keeps every pose topic and every moving TF edge.
  explicit Collector(std::optional<std::vector<BagSelection>> selections) : selections_(std::move(selections)) {}

  std::optional<Subscription> subscribe(const Channel& channel) override;
  void receive(Subscription subscription, std::uint64_t log_time_ns, std::string_view message) override;

  /// Call once, after the last file. Throws Error for a selection that is not there, naming what is.
  std::vector<BagStream> take_streams(std::vector<std::string>& warnings);
  /// A clause about the topics that might hold poses in an encoding that is not supported; empty when there are none.
  [[nodiscard]] std::string foreign_topics() const;
  [[nodiscard]] const RobotTree& tree() const { return tree_; }
  [[nodiscard]] bool saw_compressed_messages() const { return saw_compressed_messages_; }

 private:
  /// A pose topic, or a TF topic together with its `_static` twin.
  struct Source {
    std::string type_name;
    bool is_tf = false;
    SensorKind kind = SensorKind::pose;
    BagStream::Origin origin = BagStream::Origin::recorded;
    Tracks tracks;
    std::map<std::string, ScanOdometry, std::less<>> lasers;  ///< By frame.
    std::size_t unreadable = 0;
    std::string first_problem;
  };

  struct Subscriber {
    Source* source;  ///< Null for a static topic that is read only for the tree.
    MessageType type;
    std::string encoding;
    bool is_static;
  };

  [[nodiscard]] std::string source_name(const BagSelection& selection) const;
  static Transform match_scan(const Subscriber& subscriber, std::string_view message);
  void add_to_tree(const Transform& transform);
  void store(const Subscriber& subscriber, const Transform& transform, std::int64_t log_time_ns);
  void drop_superseded(Source& source, const std::vector<Transform>& path);
  void drop_unneeded_edges();
  BagStream stream(const BagSelection& selection, std::vector<std::string>& warnings) const;
  [[nodiscard]] std::vector<BagSelection> everything() const;
  [[noreturn]] void refuse_topic(const std::string& topic) const;

  std::optional<std::vector<BagSelection>> selections_;
  std::map<std::string, std::string> topic_types_;        ///< Of every topic, wanted or not.
  std::map<std::string, std::string> foreign_encodings_;  ///< By topic.
  std::map<std::string, Source> sources_;
  std::vector<Subscriber> subscribers_;
  RobotTree tree_;
  std::size_t frame_pairs_ = 0;
  std::size_t poses_ = 0;
  bool saw_compressed_messages_ = false;
};

}  // namespace fastcal::io::bag
