#include "read/bag/messages.hpp"

#include <algorithm>
#include <cstring>

#include "raw/cloud_builder.hpp"
#include "read/bag/decompress.hpp"
#include "read/bag/wire_reader.hpp"
#include "read/geodetic.hpp"

namespace fastcal::io::bag {
namespace {

constexpr std::size_t kCovarianceNumbers = 36;

/// One of the numbers that each point of a cloud has.
struct PointField {
  std::uint32_t offset = 0;
  std::uint8_t type = 0;  ///< As sensor_msgs/PointField numbers them. Zero when the cloud lacks the field.

  [[nodiscard]] std::size_t size() const { return type == kFloat64 ? 8 : 4; }
  [[nodiscard]] bool is_real() const { return type == kFloat32 || type == kFloat64; }
  [[nodiscard]] double read(const char* point) const {
    const auto as = [&](auto value) {
      std::memcpy(&value, point + offset, sizeof value);
      return static_cast<double>(value);
    };
    return type == kFloat32 ? as(0.0F) : type == kFloat64 ? as(0.0) : type == kUint32 ? as(0U) : 0.0;
  }

  static constexpr std::uint8_t kUint32 = 6;
  static constexpr std::uint8_t kFloat32 = 7;
  static constexpr std::uint8_t kFloat64 = 8;
};

/// The layouts of the message types.
class Decoder : private WireReader {
 public:
  using WireReader::WireReader;

  std::vector<Transform> message(MessageType type) {
    std::vector<Transform> transforms;
    if (type == MessageType::kTfMessage || type == MessageType::kPath) {
      structure([&] {
        Transform whole;
        if (type == MessageType::kPath) header(whole);
        sequence([&] {
          transforms.push_back(
              stamped(type == MessageType::kPath ? MessageType::kPoseStamped : MessageType::kTransformStamped));
          if (!whole.parent.empty()) transforms.back().parent = whole.parent;
        });
      });
    } else {
      transforms.push_back(stamped(type));
    }
    // CDR writers may pad the end. In ROS 1, more bytes mean another definition under the same name.
    if (is_ros1() && !at_end()) throw Damaged("a message is longer than its type");
    return transforms;
  }

  Transform leading_header() {
    Transform origin;
    structure([&] { header(origin); });
    return origin;
  }

  std::string string() {
    std::string_view stored;
    structure([&] { stored = take(number<std::uint32_t>()); });
    return std::string(stored.substr(0, stored.find('\0')));
  }

  LaserScan scan() {
    LaserScan scan;
    structure([&] {
      Transform origin;
      header(origin);
      std::array<float, 7> values{};  // The angles' least, most and step; two times; the ranges' least and most.
      for (float& value : values) value = real32();
      scan = {origin.stamp_ns, origin.parent, values[0], values[2], values[3], {}};
      const auto beams = number<std::uint32_t>();
      if (beams > kBeams.most) throw Damaged("a scan has more than " + std::to_string(kBeams.most) + " beams");
      for (auto count = beams; count > 0; --count) {
        const float range = real32();
        scan.ranges.push_back(range > std::max(values[5], 0.0F) && range < values[6] ? range : NAN);
      }
    });

    return scan;
  }

  Cloud cloud() {
    Cloud cloud;
    structure([&] {
      Transform origin;
      header(origin);
      cloud = points({origin.stamp_ns, origin.parent}).finish();
    });
    return cloud;
  }

  /// Its points' times are nanoseconds after a time base, which the driver also gives as the stamp.
  Cloud livox() {
    Cloud cloud;
    structure([&] {
      CloudBuilder builder(WireReader::header());
      number<std::uint64_t>();  // timebase
      number<std::uint32_t>();  // point_num
      take(4);                  // lidar_id and three spare bytes
      sequence([&] {
        structure([&] {
          const double time = number<std::uint32_t>();
          const Eigen::Vector3d place{real32(), real32(), real32()};
          take(3);  // reflectivity, tag and line
          builder.add(place, time);
        });
      });
      cloud = std::move(builder).finish();
    });
    return cloud;
  }

 private:
  /// x, y, z and time.
  std::array<PointField, 4> point_fields() {
    std::array<PointField, 4> fields{};
    sequence([&] {
      structure([&] {
        const std::string_view name = frame();
        const PointField field{number<std::uint32_t>(), number<std::uint8_t>()};
        number<std::uint32_t>();  // count
        if (name == "x" || name == "y" || name == "z") fields[static_cast<std::size_t>(name[0] - 'x')] = field;
        if (name == "t" || name == "time" || name == "timestamp" || name == "time_stamp" || name == "offset_time")
          fields[3] = field;
      });
    });
    if (!fields[3].is_real() && fields[3].type != PointField::kUint32) fields[3] = {};
    if (!fields[0].is_real() || !fields[1].is_real() || !fields[2].is_real())
      throw Damaged("a cloud has no x, y and z as floats");
    return fields;
  }

  CloudBuilder points(std::pair<Stamp, std::string_view> header) {
    const std::uint64_t height = number<std::uint32_t>();
    const std::uint64_t width = number<std::uint32_t>();
    const std::array<PointField, 4> fields = point_fields();
    if (number<std::uint8_t>() != 0) throw Damaged("big-endian clouds are not supported");
    const std::uint64_t point_step = number<std::uint32_t>();
    const std::uint64_t row_step = std::max<std::uint64_t>(number<std::uint32_t>(), width * point_step);
    const std::string_view data = take(number<std::uint32_t>());
    const auto fits = [&](const PointField& field) { return field.offset + field.size() <= point_step; };
    if (!std::all_of(fields.begin(), fields.end(), fits) || (row_step > 0 && height > data.size() / row_step))
      throw Damaged("a cloud is shorter than its fields say");

    CloudBuilder builder(header);
    for (std::uint64_t i = 0; i < height * width; ++i) {
      const char* point = data.data() + i / width * row_step + i % width * point_step;
      builder.add({fields[0].read(point), fields[1].read(point), fields[2].read(point)}, fields[3].read(point));
    }
    return builder;
  }

  Transform stamped(MessageType type) {
    const bool odometry = type == MessageType::kOdometry;
    Transform transform;
    structure([&] {
      header(transform);
      if (type == MessageType::kImu) return imu(transform);
      if (type == MessageType::kNavSatFix) return fix(transform);
      if (type == MessageType::kPointStamped) {
        transform.kind = SensorKind::position;
        return structure([&] { reals(transform.T_parent_child.data(), 3); });
      }
      if (is_twist(type)) {
        const auto twist = [&] { transform.T_parent_child = two_vectors(3); };
        std::swap(transform.parent, transform.child);  // It is in the vehicle's own axes.
        return type == MessageType::kTwistStamped ? twist() : with_covariance(twist);
      }
      if (odometry || type == MessageType::kTransformStamped) transform.child = frame();
      if (odometry || type == MessageType::kPoseWithCovarianceStamped) {
        with_covariance([&] { transform.T_parent_child = two_vectors(4); });
      } else {
        transform.T_parent_child = two_vectors(4);
      }
      if (odometry) with_covariance([&] { two_vectors(3); });  // The twist.
    });
    return transform;
  }

  /// A covariance that starts with −1 says that the sensor does not measure that part.
  void imu(Transform& transform) {
    PoseValues orientation{};
    PoseValues readings{};
    std::array<double, 9> covariance{};
    const auto part = [&](double* values, std::size_t count) {
      structure([&] { reals(values, count); });
      reals(covariance.data(), covariance.size());
      if (covariance[0] == -1.0) std::fill_n(values, count, 0.0);
      return covariance[0] != -1.0;
    };
    const bool has_orientation = part(&orientation[3], 4);
    const bool has_rates = part(&readings[3], 3);
    part(readings.data(), 3);
    const bool is_attitude = !has_rates && has_orientation;
    transform = {transform.stamp_ns,
                 {},
                 transform.parent,
                 is_attitude ? orientation : readings,
                 is_attitude ? SensorKind::orientation : SensorKind::imu};
  }

  void fix(Transform& transform) {
    bool has_fix = true;
    structure([&] {
      has_fix = number<std::uint8_t>() < 0x80;  // A signed status.
      number<std::uint16_t>();                  // service
    });
    std::array<double, 12> values{};  // Latitude, longitude, altitude, and the covariance in east, north, up.
    reals(values.data(), values.size());
    const double variance = number<std::uint8_t>() != 0 ? 0.5 * (values[3] + values[7]) : 0.0;
    const Eigen::Vector3d place = T_earth_local(has_fix ? values[0] : NAN, values[1], values[2]).translation;
    transform = {transform.stamp_ns,
                 {},
                 transform.parent,
                 {place.x(), place.y(), place.z(), variance > 0.0 ? std::sqrt(variance) : 0.0},
                 SensorKind::position};
  }

  void header(Transform& transform) { std::tie(transform.stamp_ns, transform.parent) = WireReader::header(); }

  /// A pose, a transform or a twist: three numbers, then `second_size` more.
  PoseValues two_vectors(std::size_t second_size) {
    PoseValues values{};
    const auto vector = [&](std::size_t first, std::size_t size) { structure([&] { reals(&values[first], size); }); };
    structure([&] {
      vector(0, 3);
      vector(3, second_size);
    });
    return values;
  }

  /// The covariance is skipped: it describes the accumulated pose, not one step, and is often a placeholder.
  template <typename Read>
  void with_covariance(const Read& read) {
    structure([&] {
      read();
      take(kCovarianceNumbers * sizeof(double));
    });
  }
};

}  // namespace

std::optional<MessageType> message_type(std::string_view name) {
  const std::string_view package = name.substr(0, name.find_first_of("/:"));
  const std::string_view type = name.substr(name.find_last_of("/:") + 1);
  if (package == "nav_msgs" && type == "Odometry") return MessageType::kOdometry;
  if (package == "nav_msgs" && type == "Path") return MessageType::kPath;
  if (package == "sensor_msgs" && type == "Imu") return MessageType::kImu;
  if (package == "sensor_msgs" && type == "NavSatFix") return MessageType::kNavSatFix;
  if (package == "sensor_msgs" && type == "LaserScan") return MessageType::kLaserScan;
  if (package == "sensor_msgs" && type == "PointCloud2") return MessageType::kPointCloud2;
  if (package == "sensor_msgs" && type == "Image") return MessageType::kImage;
  if (package == "sensor_msgs" && type == "CompressedImage") return MessageType::kCompressedImage;
  if (package.substr(0, 6) == "livox_" && type == "CustomMsg") return MessageType::kLivoxCloud;
  if (package == "geometry_msgs") {
    if (type == "PointStamped") return MessageType::kPointStamped;
    if (type == "TwistStamped") return MessageType::kTwistStamped;
    if (type == "TwistWithCovarianceStamped") return MessageType::kTwistWithCovarianceStamped;
    if (type == "PoseStamped") return MessageType::kPoseStamped;
    if (type == "PoseWithCovarianceStamped") return MessageType::kPoseWithCovarianceStamped;
    if (type == "TransformStamped") return MessageType::kTransformStamped;
  }
  if ((package == "tf2_msgs" && type == "TFMessage") || name == "tf/tfMessage") return MessageType::kTfMessage;
  return std::nullopt;
}

std::vector<Transform> decode(MessageType type, std::string_view encoding, std::string_view message) {
  return Decoder(encoding, message).message(type);
}

LaserScan decode_scan(std::string_view encoding, std::string_view message) { return Decoder(encoding, message).scan(); }

Cloud decode_cloud(std::string_view encoding, std::string_view message) { return Decoder(encoding, message).cloud(); }

Cloud decode_livox(std::string_view encoding, std::string_view message) { return Decoder(encoding, message).livox(); }

Transform decode_header(std::string_view encoding, std::string_view message) {
  return Decoder(encoding, message).leading_header();
}

std::string decode_string(std::string_view encoding, std::string_view message) {
  return Decoder(encoding, message).string();
}

// No CDR header looks like a zstd frame, so metadata.yaml is not needed to tell.
std::string_view uncompressed(std::string_view encoding, std::string_view message, std::string& buffer) {
  if (encoding != "cdr" || message.substr(0, kZstdMagic.size()) != kZstdMagic) return message;
  Memory compressed(message);
  try {
    return buffer = decompress(compressed, "zstd", kMessageBytes)->rest(kMessageBytes);
  } catch (const Error& error) {
    throw Damaged(error.what());  // Even one that is past the limit costs only itself.
  }
}

std::string_view without_leading_slashes(std::string_view name) {
  return name.substr(std::min(name.find_first_not_of('/'), name.size()));
}

}  // namespace fastcal::io::bag
