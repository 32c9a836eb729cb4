#include "sim/ros_messages.hpp"

#include <array>
#include <utility>

namespace fastcal::sim {
namespace {

/// Little-endian CDR, in which a number is aligned to its size from the end of the first four bytes.
class Cdr {
 public:
  template <typename Number>
  Cdr& number(Number value) {
    bytes_.append((sizeof value - (bytes_.size() - 4) % sizeof value) % sizeof value, '\0');
    append_bytes(bytes_, value);
    return *this;
  }
  template <typename Number, typename Values>
  Cdr& all(const Values& values) {
    for (const auto value : values) number(static_cast<Number>(value));
    return *this;
  }
  Cdr& doubles(std::initializer_list<double> values) { return all<double>(values); }
  Cdr& zeros(std::size_t doubles) { return all<double>(std::vector<double>(doubles)); }
  Cdr& count(std::size_t size) { return number(static_cast<std::uint32_t>(size)); }
  Cdr& octets(const std::string& data) {
    count(data.size()).bytes_ += data;
    return *this;
  }
  Cdr& text(const std::string& value) { return octets(value + '\0'); }
  Cdr& header(const Header& header) {
    constexpr Stamp kSecond = 1'000'000'000;
    return all<std::int32_t>(std::array{header.stamp_ns / kSecond, header.stamp_ns % kSecond}).text(header.frame);
  }
  Cdr& pose(const Pose& T) { return all<double>(T.translation).all<double>(T.rotation.coeffs()); }

  /// `definition` is the message's fields, and then the types that they name, but for the header's.
  RosMessage as(const char* type, const std::string& definition) {
    return {type,
            definition + nested("std_msgs/Header", "builtin_interfaces/Time stamp\nstring frame_id\n") +
                nested("builtin_interfaces/Time", "int32 sec\nuint32 nanosec\n"),
            std::move(bytes_)};
  }
  static std::string nested(const std::string& type, const char* fields) {
    return std::string(80, '=') + "\nMSG: " + type + '\n' + fields;
  }

 private:
  std::string bytes_{0, 1, 0, 0};
};

std::string geometry(const char* type, const char* fields) {
  return Cdr::nested(std::string("geometry_msgs/") + type, fields);
}

std::string vector_and_quaternion() {
  return geometry("Vector3", "float64 x\nfloat64 y\nfloat64 z\n") +
         geometry("Quaternion", "float64 x\nfloat64 y\nfloat64 z\nfloat64 w\n");
}

}  // namespace

RosMessage tf_message(Stamp stamp_ns, const std::vector<FixedJoint>& joints) {
  Cdr cdr;
  cdr.count(joints.size());
  for (const FixedJoint& joint : joints)
    cdr.header({stamp_ns, joint.parent}).text(joint.child).pose(joint.T_parent_child);
  return cdr.as(
      "tf2_msgs/msg/TFMessage",
      "geometry_msgs/TransformStamped[] transforms\n" +
          geometry("TransformStamped", "std_msgs/Header header\nstring child_frame_id\nTransform transform\n") +
          geometry("Transform", "Vector3 translation\nQuaternion rotation\n") + vector_and_quaternion());
}

RosMessage odometry_message(const Header& header, const std::string& child, const Pose& T_frame_child) {
  return Cdr()
      .header(header)
      .text(child)
      .pose(T_frame_child)
      .zeros(36 + 6 + 36)
      .as("nav_msgs/msg/Odometry",
          "std_msgs/Header header\nstring child_frame_id\ngeometry_msgs/PoseWithCovariance pose\n"
          "geometry_msgs/TwistWithCovariance twist\n" +
              geometry("PoseWithCovariance", "Pose pose\nfloat64[36] covariance\n") +
              geometry("Pose", "Point position\nQuaternion orientation\n") +
              geometry("Point", "float64 x\nfloat64 y\nfloat64 z\n") +
              geometry("TwistWithCovariance", "Twist twist\nfloat64[36] covariance\n") +
              geometry("Twist", "Vector3 linear\nVector3 angular\n") + vector_and_quaternion());
}

RosMessage imu_message(const Header& header, const ImuSample& sample) {
  // A covariance that starts with -1 says that there is no orientation.
  return Cdr()
      .header(header)
      .doubles({0, 0, 0, 1, -1})
      .zeros(8)
      .all<double>(sample.angular_velocity)
      .zeros(9)
      .all<double>(sample.specific_force)
      .zeros(9)
      .as("sensor_msgs/msg/Imu",
          "std_msgs/Header header\ngeometry_msgs/Quaternion orientation\nfloat64[9] orientation_covariance\n"
          "geometry_msgs/Vector3 angular_velocity\nfloat64[9] angular_velocity_covariance\n"
          "geometry_msgs/Vector3 linear_acceleration\nfloat64[9] linear_acceleration_covariance\n" +
              vector_and_quaternion());
}

RosMessage scan_message(const Header& header, const Sweep& sweep) {
  const double angle_max = sweep.angle_min + static_cast<double>(sweep.ranges.size() - 1) * sweep.angle_increment;
  return Cdr()
      .header(header)
      .all<float>(std::array{sweep.angle_min, angle_max, sweep.angle_increment, sweep.time_increment, sweep.period_s,
                             0.0, sweep.range_max})
      .count(sweep.ranges.size())
      .all<float>(sweep.ranges)
      .count(0)
      .as("sensor_msgs/msg/LaserScan",
          "std_msgs/Header header\nfloat32 angle_min\nfloat32 angle_max\nfloat32 angle_increment\n"
          "float32 time_increment\nfloat32 scan_time\nfloat32 range_min\nfloat32 range_max\nfloat32[] ranges\n"
          "float32[] intensities\n");
}

RosMessage jpeg_message(const Header& header, const std::string& jpeg) {
  return Cdr()
      .header(header)
      .text("mono8; jpeg compressed mono8")
      .octets(jpeg)
      .as("sensor_msgs/msg/CompressedImage", "std_msgs/Header header\nstring format\nuint8[] data\n");
}

RosMessage camera_info_message(const Header& header, const Pinhole& lens, double baseline) {
  const double f = lens.focal;
  return Cdr()
      .header(header)
      .count(lens.height)
      .count(lens.width)
      .text("plumb_bob")
      .count(5)
      .zeros(5)
      .doubles({f, 0, lens.cx(), 0, f, lens.cy(), 0, 0, 1})
      .doubles({1, 0, 0, 0, 1, 0, 0, 0, 1})
      .doubles({f, 0, lens.cx(), -f * baseline, 0, f, lens.cy(), 0, 0, 0, 1, 0})
      .all<std::uint32_t>(std::array<int, 6>{})
      .number(false)
      .as("sensor_msgs/msg/CameraInfo",
          "std_msgs/Header header\nuint32 height\nuint32 width\nstring distortion_model\nfloat64[] d\nfloat64[9] k\n"
          "float64[9] r\nfloat64[12] p\nuint32 binning_x\nuint32 binning_y\nRegionOfInterest roi\n" +
              Cdr::nested("sensor_msgs/RegionOfInterest",
                          "uint32 x_offset\nuint32 y_offset\nuint32 height\nuint32 width\nbool do_rectify\n"));
}

}  // namespace fastcal::sim
