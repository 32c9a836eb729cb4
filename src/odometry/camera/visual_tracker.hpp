#pragma once

// Follows a camera from picture to picture. Only corners that have already moved with the scene decide a pose, so
// what drives into the view cannot take it over. With too few of them it reports a gap.

#include <functional>

#include "odometry/camera/local_map.hpp"
#include "odometry/camera/ranging.hpp"
#include "odometry/camera/resection.hpp"

namespace fastcal::io {

class VisualTracker {
 public:
  /// Measures the ranges of new corners of the picture. It is called for few pictures, and never for a monocular
  /// camera.
  using Ranger = std::function<void(const Pyramid& own, std::vector<Corner>& corners)>;

  VisualTracker(const Lens& lens, bool is_metric, CameraLog& log);

  void add(Stamp stamp_ns, Picture picture, const Ranger& ranger);
  /// Before a gap in the pictures, and after the last.
  void close();
  void release(Stamp until_ns) { map_.release(until_ns); }
  [[nodiscard]] const Picture& picture() const { return picture_; }
  /// Of that picture, as in CameraPoints.
  [[nodiscard]] CloudPoints dense_points(const Ranger& ranger) const;
  /// Of the corners that count in that picture, through their last few keyframes.
  [[nodiscard]] std::vector<std::vector<Pixel>> trails() const;

 private:
  struct CornerTrack {
    enum class Standing { untried, scene, stray } standing;
    Patch patch;
    Warp warp;
    LocalMap::Handle landmark;  ///< Not to be used of a stray.
    std::size_t last_keyframe;  ///< Their lives differ, so that they do not all end at once.
    Pixel at_keyframe = warp.col(2);
    Pixel flow = Pixel::Zero();  ///< Over the last step.
    Sighting sighting{};
  };
  using Standing = CornerTrack::Standing;

  void follow(const Picture& picture, const Pyramid& pyramid, const std::optional<CameraPose>& predicted);
  [[nodiscard]] std::vector<SeenLandmark> witnesses() const;
  [[nodiscard]] std::optional<Resection> resect(const CameraPose& predicted) const;
  [[nodiscard]] std::optional<Resection> first_motion();
  [[nodiscard]] bool judge(const Resection& found);
  void accept(Stamp stamp_ns, const Resection& found, const Ranger& ranger);
  [[nodiscard]] std::vector<Corner> corners_beside(const std::vector<Pixel>& taken, int spacing,
                                                   const Ranger& ranger) const;
  void add_corners(const Ranger& ranger);
  void lose();
  [[nodiscard]] std::size_t count(Standing standing) const;
  [[nodiscard]] bool awaits_parallax() const { return !is_metric_ && map_.window().end() == 1; }

  Lens lens_;
  bool is_metric_;
  int spacing_;
  LocalMap map_;
  std::vector<CornerTrack> tracks_;
  std::size_t after_adding_ = 0;  ///< The tracks that there were when corners were last added.
  Stamp hidden_ns_ = 0;           ///< When something last took over the view.
  std::size_t born_ = 0;

  Picture picture_;
  std::unique_ptr<Pyramid> pyramid_;
  Stamp stamp_ns_ = 0;
  Pose T_keyframe_camera_;
  Vector6 velocity_ = Vector6::Zero();
  double typical_inverse_range_;
};

}  // namespace fastcal::io
