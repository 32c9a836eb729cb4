#pragma once

// The keyframes and landmarks of one unbroken run of a camera, for as long as they may still change.

#include <list>

#include "odometry/camera/lens_check.hpp"

namespace fastcal::io {

/// What has settled.
struct CameraLog {
  std::vector<StampedPose> poses;
  bool has_begun = false;  ///< There have been poses, be they still here or not.
  std::vector<CameraPoints> points;
  LensCheck lens;
  LensCheck depths;

  /// As they are allowed for from now on.
  [[nodiscard]] double readout_s() const;
  [[nodiscard]] double depth_offset() const;
};

class LocalMap {
 public:
  static constexpr std::size_t kLongestTrack = 16;  ///< In keyframes.
  using Handle = std::list<Landmark>::iterator;

  LocalMap(CameraLog& log, bool is_metric) : log_(log), is_metric_(is_metric) {}

  [[nodiscard]] const KeyframeWindow& window() const { return window_; }
  [[nodiscard]] double readout_s() const { return log_.readout_s(); }
  [[nodiscard]] bool empty() const { return window_.poses.empty(); }
  [[nodiscard]] Stamp keyframe_ns() const { return frames_.back().stamp_ns; }
  /// It lasts until `kLongestTrack` keyframes after its own, which is the newest.
  Handle add(Landmark landmark);
  /// It is no part of the scene.
  static void discredit(Handle landmark) { landmark->sightings.clear(); }

  void add_keyframe(Stamp stamp_ns, const CameraPose& camera);
  /// A picture that is too like the last keyframe to be one. It moves with that.
  void add_between(Stamp stamp_ns, const CameraPose& camera);
  /// In the newest keyframe.
  void sight(Handle landmark, Sighting sighting);
  /// Of the newest keyframe, once the picture after it has shown that.
  void take_velocity(const Vector6& velocity);
  void take_noise(double noise);

  /// After the newest keyframe's sightings.
  void refine();
  /// A foreign run follows something else than the scene, and is not logged.
  void set_foreign(bool is_foreign) { is_foreign_ = is_foreign; }
  [[nodiscard]] bool is_foreign() const { return is_foreign_; }
  /// Logs the poses up to this stamp as they now stand, for whoever cannot wait. Of too short a run they are dropped.
  void release(Stamp until_ns);
  /// Ends the run. One that is too short to have checked itself leaves no trace.
  void close();

 private:
  struct Frames {
    Stamp stamp_ns;
    std::vector<std::pair<Stamp, Pose>> between{};  ///< In the keyframe.
    bool is_logged = false;                         ///< The keyframe itself.
  };

  [[nodiscard]] std::vector<Landmark*> all();
  void settle_oldest();
  void log_poses(std::size_t index, Stamp until_ns);

  CameraLog& log_;
  bool is_metric_;
  bool is_foreign_ = false;
  bool has_logged_ = false;  ///< Of this run.
  KeyframeWindow window_;
  std::size_t checked_ = 0;  ///< The keyframes that the lens check has had.
  std::deque<Frames> frames_;
  std::list<Landmark> landmarks_;  ///< Oldest first.
};

}  // namespace fastcal::io
