#pragma once

// Lasers, lidars and cameras for a Calibrator, through the same odometry as a bag's. Link to fastcal::io.

#include <memory>
#include <string>
#include <vector>

#include "fastcal/calibrator.hpp"

namespace fastcal::live {

/// As in sensor_msgs/LaserScan. A beam with no return is not finite.
struct Scan {
  Stamp stamp_ns = 0;  ///< Of the first beam.
  double angle_min = 0.0;
  double angle_increment = 0.0;
  double time_increment = 0.0;
  std::vector<float> ranges{};
};

struct Cloud {
  Stamp stamp_ns = 0;
  std::vector<Eigen::Vector3f> points{};
  std::vector<double> times{};  ///< Of each point, in seconds after the stamp; or empty.
};

/// As in sensor_msgs/Image, with no padding and little-endian. With no width, as in sensor_msgs/CompressedImage.
struct Image {
  Stamp stamp_ns = 0;
  std::string encoding{};  ///< Such as mono8, bgr8 or 16UC1; or jpeg or png.
  int width = 0;
  int height = 0;
  std::string bytes{};
};

enum class Pace {
  drop,  ///< Each sensor has a thread. When that falls 1.5 s behind, its waiting frames are dropped.
  wait,  ///< Each frame is worked through in the call that adds it, as suits a replay.
};

/// Turns frames into poses, in bounded memory. Sensors go by their names in the calibrator, and calls must not overlap.
/// A call with bad input throws Error. What goes wrong later, such as a damaged picture, is among the diagnostics.
class Sensors {
 public:
  /// `python` is the one that has KISS-ICP, which clouds need; empty for that in FASTCAL_PYTHON, or else python3.
  explicit Sensors(Pace pace = Pace::drop, std::string python = {});
  Sensors(Sensors&& other) noexcept;
  Sensors& operator=(Sensors&& other) noexcept;
  ~Sensors();

  /// Its first scan does the same. Call it beside a restored state, which does not say that a laser's tilt is held.
  void set_laser(const std::string& sensor);
  void add_scan(const std::string& sensor, Scan scan);
  void add_cloud(const std::string& sensor, const Cloud& cloud);
  /// Before its first image. It has one lens, or a second for stereo or for depths.
  void set_camera(const std::string& sensor, const std::vector<CameraLens>& lenses);
  void add_image(const std::string& sensor, Image image, std::size_t lens = 0);
  /// A ROS 2 message in CDR: a LaserScan, PointCloud2, Livox CustomMsg, Image or CompressedImage. `type` is its name.
  void add_message(const std::string& sensor, const std::string& type, std::string_view bytes, std::size_t lens = 0);

  /// Returns once no frame is waiting.
  void wait();
  /// Adds the poses that are ready. Call it at least once a second.
  void feed(Calibrator& calibrator);

  /// One of the calibrator's estimates, with what its frames add: a laser's tilt is held, and a lens's errors count.
  [[nodiscard]] Estimate complete(const Calibrator& calibrator, const Estimate& estimate) const;
  /// The same for all, with diagnostics of dropped frames and of odometry that gives nothing.
  [[nodiscard]] Result result(const Calibrator& calibrator) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace fastcal::live
