#pragma once

#include <map>

#include "job/threads.hpp"
#include "odometry/odometry.hpp"

namespace fastcal::io {

/// Runs several sensors' odometries side by side, while the bag is read on. Each gets its frames in order, so the
/// number of threads changes nothing but the time.
class OdometryPool final : public RawSink {
 public:
  using Key = std::pair<std::string, std::string>;  ///< A topic and a frame.
  static Key key_of(const RawHeader& header);
  static Key key_of(const SensorStream& stream);

  explicit OdometryPool(std::size_t threads) : helpers_(threads > 1 ? threads : 0) {}

  [[nodiscard]] bool has(const Key& key) const { return members_.count(key) != 0; }
  /// It also gets the frames of `partner`, which may serve several.
  void add(const Key& key, std::unique_ptr<Odometry> odometry, const Key& partner = {});

  bool wants(const RawHeader& header) override;
  void take(const RawHeader& header, const RawFrame& frame) override;
  void miss(const std::string& why) override;

  /// After the last frame. Gives the stream its poses and its track, or else its problem.
  void finish(const std::string& path, SensorStream& stream);

 private:
  struct Member {
    std::unique_ptr<Odometry> odometry;
    Key partner;
    std::vector<std::pair<const Key*, RawFrame>> waiting{};
    std::string problem{};  ///< The message of the Error that ended it.
    std::shared_ptr<const SensorTrack> track{};
  };

  void hand_out();

  std::map<Key, Member> members_;
  std::vector<std::pair<Member*, const Key*>> takers_;  ///< Of the frame that was last asked about.
  std::size_t waiting_values_ = 0;
  job::Helpers helpers_;  ///< Last, so that it waits for its work while the members still exist.
};

}  // namespace fastcal::io
