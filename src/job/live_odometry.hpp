#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "odometry/odometry.hpp"

namespace fastcal::job {

/// One sensor's odometry, fed as its frames arrive.
class LiveOdometry {
 public:
  struct Progress {
    std::size_t frames = 0;
    std::size_t dropped = 0;
    std::size_t poses = 0;
    std::string problem{};  ///< The message of the Error that ended it.
    std::optional<io::CameraTrack> camera{};
  };

  /// Without a thread of its own, it works in `add` and drops nothing.
  LiveOdometry(std::unique_ptr<io::Odometry> odometry, bool has_thread);
  LiveOdometry(const LiveOdometry&) = delete;
  LiveOdometry& operator=(const LiveOdometry&) = delete;
  ~LiveOdometry();

  /// A camera's topics are the numbers of its lenses.
  void add(io::RawFrame frame, std::size_t lens);
  void wait();
  std::deque<Observation> take_poses();
  [[nodiscard]] Progress progress() const;

 private:
  struct Waiting {
    io::RawFrame frame;
    std::size_t lens;
  };

  void work_on(const Waiting& next);
  void work_until_stopped();

  std::unique_ptr<io::Odometry> odometry_;
  mutable std::mutex mutex_;  ///< For all below.
  std::condition_variable changed_;
  std::deque<Waiting> waiting_;
  std::size_t waiting_bytes_ = 0;
  bool is_working_ = false;
  bool is_stopping_ = false;
  std::deque<Observation> poses_;
  Progress progress_;
  std::thread thread_;
};

}  // namespace fastcal::job
