#pragma once

#include <deque>

#include "odometry/camera/stretches.hpp"
#include "odometry/camera/visual_tracker.hpp"
#include "odometry/odometry.hpp"

namespace fastcal::io {

/// A camera's odometry. It takes the images of both of the camera's topics, and unpacks only those that it needs.
class CameraOdometry final : public Odometry {
 public:
  /// `guide` holds another sensor's poses, or none. With `is_dense` it also measures the depths of far more corners
  /// than it follows, now and then.
  CameraOdometry(CameraModel model, const Interval& recorded, const Spool<Observation>& guide, bool is_dense);

  bool wants(const RawHeader& header) override;
  void take(const RawHeader& header, const RawFrame& frame) override;
  void miss(const std::string& why) override;
  /// Throws Error when no picture gave a pose.
  SensorTrack finish() override;
  std::vector<Observation> take_poses() override;
  const CameraTrack* camera_so_far() override;

 private:
  struct Damage {
    std::size_t count = 0;
    std::string first;

    void note(const std::string& why);
  };

  void follow_oldest();
  void range(const Image& partner, const Pyramid& own, std::vector<Corner>& corners);
  void keep_still(Stamp stamp_ns);

  CameraModel recorded_;
  int shrink_;
  CameraTrack kept_;
  Spool<Observation> guide_;
  std::vector<Interval> stretches_;
  bool is_dense_;
  Stamp dense_ns_ = 0;
  std::size_t seen_ = 0;
  Damage undecoded_;

  std::deque<Image> pictures_;  ///< They wait for their partners.
  std::deque<Image> partners_;
  std::array<std::size_t, 2> last_hashes_{};
  Damage unusable_;
  std::size_t followed_ = 0;
  std::size_t paired_ = 0;
  Stamp last_ns_ = 0;
  std::size_t trails_in_still_ = 0;
  CameraLog log_;
  VisualTracker tracker_;
};

}  // namespace fastcal::io
