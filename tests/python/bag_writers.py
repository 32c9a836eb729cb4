"""Bags written by the `rosbags` and `mcap` packages, which share no code with FastCal's readers."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import mcap.writer
import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

ODOMETRY = "nav_msgs/msg/Odometry"
POSE = "geometry_msgs/msg/PoseStamped"
POSE_WITH_COVARIANCE = "geometry_msgs/msg/PoseWithCovarianceStamped"
TRANSFORM = "geometry_msgs/msg/TransformStamped"
TF = "tf2_msgs/msg/TFMessage"
PATH = "nav_msgs/msg/Path"
IMU = "sensor_msgs/msg/Imu"
FIX = "sensor_msgs/msg/NavSatFix"
POINT = "geometry_msgs/msg/PointStamped"
SCAN = "sensor_msgs/msg/LaserScan"
CLOUD = "sensor_msgs/msg/PointCloud2"
IMAGE = "sensor_msgs/msg/CompressedImage"
RAW_IMAGE = "sensor_msgs/msg/Image"
CAMERA_INFO = "sensor_msgs/msg/CameraInfo"
STRING = "std_msgs/msg/String"
TWIST = "geometry_msgs/msg/TwistStamped"
TWIST_WITH_COVARIANCE = "geometry_msgs/msg/TwistWithCovarianceStamped"
LIVOX = "livox_ros_driver2/msg/CustomMsg"
LIVOX_POINT = "livox_ros_driver2/msg/CustomPoint"

ROS1 = get_typestore(Stores.ROS1_NOETIC)
ROS1.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TF))
ROS2 = get_typestore(Stores.ROS2_HUMBLE)
for _name, _fields in {
    LIVOX_POINT: "uint32 offset_time,float32 x,float32 y,float32 z,uint8 reflectivity,uint8 tag,uint8 line",
    LIVOX: "std_msgs/Header header,uint64 timebase,uint32 point_num,uint8 lidar_id,uint8[3] rsvd,CustomPoint[] points",
}.items():
    for _store in (ROS1, ROS2):
        _store.register(get_types_from_msg(_fields.replace(",", "\n"), _name))

#: The log time lags the stamp, so that a reader that takes the wrong one is caught.
LATENCY_NS = 30_000_000


class Message(NamedTuple):
    topic: str
    type: str
    stamp_ns: int
    parent: str
    child: str = ""
    pose: Sequence[float] = ()  # x y z qx qy qz qw; gx gy gz ax ay az; or lat lon alt status variance
    image: bytes = b""
    path: Sequence["Message"] = ()
    view: float = 2 * np.pi  # Of a scan, as is the next.
    sweep_s: float = 0.0
    format: str = "jpeg"  # Of an image.


def build(message: Message, store: Any) -> Any:
    def make(name: str, *fields: Any) -> Any:
        return store.types[name if "/" in name else f"geometry_msgs/msg/{name}"](*fields)

    if message.type == STRING:  # `parent` holds the text.
        return make(STRING, message.parent)
    if message.type == TF and message.path:
        return make(TF, [build(edge._replace(type=TRANSFORM), store) for edge in message.path])
    stamp = make("builtin_interfaces/msg/Time", *divmod(message.stamp_ns, 10**9))
    header = make("std_msgs/msg/Header", *([7] if store is ROS1 else []), stamp, message.parent)
    if message.type == IMAGE:
        return make(IMAGE, header, message.format, np.frombuffer(message.image, np.uint8))
    if message.type == RAW_IMAGE:  # `pose` holds the height, the width, whether it is big-endian, and the step.
        height, width, *rest = message.pose
        return make(RAW_IMAGE, header, height, width, message.format, *rest, np.frombuffer(message.image, np.uint8))
    if message.type == CAMERA_INFO:  # `pose` holds its fields, as far as P.
        return make(
            CAMERA_INFO, header, *message.pose, 0, 0, make("sensor_msgs/msg/RegionOfInterest", 0, 0, 0, 0, False)
        )
    if message.type == SCAN:  # `pose` holds the ranges.
        ranges = np.array(message.pose, np.float32)
        half, beams = message.view / 2, len(ranges)
        return make(
            SCAN, header, -half, half, 2 * half / beams, message.sweep_s / beams, 0.0, 0.1, 25.0, ranges, ranges[:0]
        )
    if message.type == CLOUD:  # `pose` holds the points, as x y z or x y z t.
        points = np.ascontiguousarray(message.pose, np.float32)
        fields = [
            make("sensor_msgs/msg/PointField", name, 4 * i, 7, 1) for i, name in enumerate("xyzt"[: points.shape[1]])
        ]
        data = points.view(np.uint8).ravel()
        return make(CLOUD, header, 1, len(points), fields, False, 4 * len(fields), len(data), data, True)
    if message.type == LIVOX:  # As a cloud, with times in nanoseconds.
        rows = np.asarray(message.pose).tolist()
        spots = [make(LIVOX_POINT, int(t), x, y, z, 9, 0, 1) for x, y, z, t in rows]
        return make(LIVOX, header, message.stamp_ns, len(spots), 0, np.zeros(3, np.uint8), spots)
    if message.type in (TWIST, TWIST_WITH_COVARIANCE):  # `pose` holds the linear velocity, then the angular one.
        velocity = make("Twist", make("Vector3", *message.pose[:3]), make("Vector3", *message.pose[3:]))
        return make(
            message.type,
            header,
            velocity if message.type == TWIST else make("TwistWithCovariance", velocity, np.ones(36)),
        )
    if message.type == PATH:
        return make(PATH, header, [build(pose, store) for pose in message.path])
    if message.type == POINT:
        return make(POINT, header, make("Point", *message.pose))
    if message.type == IMU:
        rate, force = make("Vector3", *message.pose[:3]), make("Vector3", *message.pose[3:])
        return make(
            IMU, header, make("Quaternion", 0.0, 0.0, 0.0, 1.0), np.zeros(9), rate, np.zeros(9), force, np.zeros(9)
        )
    if message.type == FIX:
        *place, status, variance = message.pose
        return make(
            FIX, header, make("sensor_msgs/msg/NavSatStatus", int(status), 1), *place, variance * np.eye(3).ravel(), 2
        )
    position, rotation = message.pose[:3], make("Quaternion", *message.pose[3:])
    if message.type in (TRANSFORM, TF):
        transform = make(TRANSFORM, header, message.child, make("Transform", make("Vector3", *position), rotation))
        return make(TF, [transform]) if message.type == TF else transform
    pose = make("Pose", make("Point", *position), rotation)
    if message.type == POSE:
        return make(POSE, header, pose)
    covariance = np.resize([0.0, np.nan, 9999.0], 36)  # What drivers send.
    uncertain = make("PoseWithCovariance", pose, covariance)
    if message.type == POSE_WITH_COVARIANCE:
        return make(POSE_WITH_COVARIANCE, header, uncertain)
    twist = make("Twist", make("Vector3", 1.0, 2.0, 3.0), make("Vector3", 4.0, 5.0, 6.0))
    return make(ODOMETRY, header, message.child, uncertain, make("TwistWithCovariance", twist, covariance))


def serialize(message: Message, encoding: str) -> bytes:
    if encoding == "ros1":
        return bytes(ROS1.serialize_ros1(build(message, ROS1), message.type))
    return bytes(ROS2.serialize_cdr(build(message, ROS2), message.type, little_endian=encoding != "cdr-big-endian"))


def write_with_rosbags(writer: Any, messages: Iterable[Message], encoding: str) -> None:
    store = ROS1 if encoding == "ros1" else ROS2
    connections = {}
    with writer:
        for message in messages:
            if message.topic not in connections:
                connections[message.topic] = writer.add_connection(message.topic, message.type, typestore=store)
            writer.write(connections[message.topic], message.stamp_ns + LATENCY_NS, serialize(message, encoding))


def write_ros1(path: Path, messages: Iterable[Message], compression: str = "") -> None:
    writer = rosbag1.Writer(path)
    if compression:
        writer.set_compression(rosbag1.Writer.CompressionFormat[compression])
    write_with_rosbags(writer, messages, "ros1")


def write_rosbag2(path: Path, messages: Iterable[Message], storage: str, compression: str = "NONE") -> None:
    writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage])
    writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    write_with_rosbags(writer, messages, "cdr")


def write_mcap(
    path: Path,
    messages: Iterable[Message],
    compression: str = "ZSTD",
    encoding: str = "cdr",
    silent: dict[str, str] | None = None,
    **options: Any,
) -> None:
    """`silent` gives the types of topics with no message."""
    ros1 = encoding == "ros1"
    with path.open("wb") as file:
        writer = mcap.writer.Writer(file, compression=mcap.writer.CompressionType[compression], **options)
        writer.start(profile="ros1" if ros1 else "ros2")
        channels = {}
        for topic, name in (silent or {}).items():
            writer.register_channel(topic, "cdr", writer.register_schema(name, "ros2msg", b""))
        for message in messages:
            if message.topic not in channels:
                definition, _ = (ROS1 if ros1 else ROS2).generate_msgdef(message.type, ros_version=1 if ros1 else 2)
                name = message.type.replace("/msg/", "/") if ros1 else message.type
                schema = writer.register_schema(name, "ros1msg" if ros1 else "ros2msg", definition.encode())
                channels[message.topic] = writer.register_channel(message.topic, "ros1" if ros1 else "cdr", schema)
            log_time = message.stamp_ns + LATENCY_NS
            writer.add_message(channels[message.topic], log_time, serialize(message, encoding), log_time)
        writer.finish()  # type: ignore[no-untyped-call]
