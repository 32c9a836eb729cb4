"""A robot that drives among boxes in a hall, and what its sensors record. For the tests and the benchmarks."""

import numpy as np
from bag_writers import CLOUD, ODOMETRY, SCAN, TF, Message
from poses import matrices, rotation
from scipy.spatial.transform import Rotation

EPOCH_NS = 1_700_000_000 * 10**9
RATE_HZ = 100  # Of the true path. Every sensor's rate divides it.


def pose(x=0, y=0, z=0, roll=0, pitch=0, yaw=0):
    """From metres and degrees."""
    return matrices([x, y, z, *Rotation.from_euler("xyz", [roll, pitch, yaw], degrees=True).as_quat()])[0]


def row_of(matrix):
    return [*matrix[:3, 3], *rotation(matrix).as_quat()]


def static(parent, child, matrix):
    return Message("/tf_static", TF, EPOCH_NS, parent, child, row_of(matrix))


def integrate(distances, turns):
    yaw = np.cumsum(turns)
    heading = yaw - turns / 2
    place = np.cumsum(distances[:, None] * np.column_stack([np.cos(heading), np.sin(heading), 0 * yaw]), axis=0)
    return matrices(np.hstack([place, Rotation.from_euler("z", yaw[:, None]).as_quat()]))


class World:
    """The floor is at z = 0, and the path is that of base_footprint."""

    def __init__(self, seed, seconds):
        self.random = random = np.random.default_rng(seed)
        self.distances, self.turns, place, yaw = [], [], np.zeros(2), 0.0
        while len(self.turns) < seconds * RATE_HZ:  # A straight, then a turn, which leads back when far out.
            inwards = (np.arctan2(*-place[::-1]) - yaw + np.pi) % (2 * np.pi) - np.pi
            turn = inwards if np.linalg.norm(place) > 6 else random.choice([-1, 1]) * random.uniform(0.8, 2.5)
            rates = np.r_[turn / 200 * np.sin(np.linspace(0, np.pi, 400)) ** 2, np.zeros(random.integers(300, 900))]
            steps = np.full(len(rates), 0.7 / RATE_HZ)
            headings = yaw + np.cumsum(rates)
            place, yaw = place + steps @ np.column_stack([np.cos(headings), np.sin(headings)]), headings[-1]
            self.distances += [*steps]
            self.turns += [*rates]
        self.distances, self.turns = (np.array(values[: seconds * RATE_HZ]) for values in (self.distances, self.turns))
        self.path = integrate(self.distances, self.turns)

        reach = np.abs(self.path[:, :2, 3]).max() + 5
        self.hall = np.array([[-reach, -reach, 0], [reach, reach, 5]])
        centres, halves = random.uniform(-reach, reach, (150, 2)), random.uniform(0.2, 1.0, (150, 2))
        clear = (np.abs(centres[:, None] - self.path[::20, :2, 3]) > halves[:, None] + 0.8).any(axis=2).all(axis=1)
        tops = random.uniform(1.0, 4.0, 150)
        corners = np.column_stack([centres - halves, 0 * tops]), np.column_stack([centres + halves, tops])
        self.boxes = np.stack(corners, axis=1)[clear][:40]

    def ranges(self, T_world_sensor, beams):
        """With 1 cm of noise."""
        with np.errstate(divide="ignore", invalid="ignore"):
            inverse = (1 / (T_world_sensor[:3, :3] @ beams.T)).astype(np.float32)
            low, high = (
                (self.boxes[:, side] - T_world_sensor[:3, 3]).astype(np.float32)[:, :, None] * inverse
                for side in (0, 1)
            )
            enters, leaves = np.minimum(low, high).max(axis=1), np.maximum(low, high).min(axis=1)
            walls = ((self.hall - T_world_sensor[:3, 3])[:, :, None] * inverse).max(axis=0).min(axis=0)
        boxes = np.where((enters > 0) & (enters < leaves), enters, np.inf).min(axis=0, initial=np.inf)
        return np.minimum(walls, boxes) + self.random.normal(0, 0.01, len(beams))

    def ticks(self, rate_hz):
        return [(tick, EPOCH_NS + tick * 10**9 // RATE_HZ) for tick in range(0, len(self.path), RATE_HZ // rate_hz)]

    def wheels(self, T_footprint_frame, frame="base_link", turn_scale=1.0):
        distances, turns = (
            values + self.random.normal(0, 1e-4, len(values)) for values in (self.distances, turn_scale * self.turns)
        )
        path = integrate(distances, turns) @ T_footprint_frame
        return [Message("/odom", ODOMETRY, stamp, "odom", frame, row_of(path[tick])) for tick, stamp in self.ticks(20)]

    def odometry(self, topic, frame, T_footprint_frame):
        def jitter():
            return pose(*self.random.normal(0, 0.001, 3), *self.random.normal(0, 0.02, 3))

        return [
            Message(topic, ODOMETRY, stamp, "vio", frame, row_of(self.path[tick] @ T_footprint_frame @ jitter()))
            for tick, stamp in self.ticks(10)
        ]

    def scans(self, T_footprint_laser, frame="laser", beams=(360,)):
        """The number of beams goes round `beams`."""
        for count, (tick, stamp) in enumerate(self.ticks(10)):
            angles = np.linspace(-np.pi, np.pi, beams[count % len(beams)], endpoint=False)
            directions = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
            yield Message(
                "/scan", SCAN, stamp, frame, pose=self.ranges(self.path[tick] @ T_footprint_laser, directions)
            )

    def clouds(self, T_footprint_lidar, frame="lidar", rings=32, columns=360, skewed=False):
        """Each turn starts at another azimuth, as a spinning lidar's does. A skewed one moves while it turns."""
        elevation, azimuth = np.meshgrid(
            np.radians(np.linspace(-25, 15, rings)), np.linspace(0, 2 * np.pi, columns, False)
        )
        ticks_ago = np.arange(RATE_HZ // 10)[::-1] if skewed else [0]
        for tick, stamp in self.ticks(10):
            turned = azimuth + self.random.uniform(0, 2 * np.pi / columns)
            beams = np.stack(
                [np.cos(elevation) * np.cos(turned), np.cos(elevation) * np.sin(turned), np.sin(elevation)], -1
            ).reshape(len(ticks_ago), -1, 3)
            sectors = [
                np.column_stack([some * self.ranges(T @ T_footprint_lidar, some)[:, None], np.full(len(some), -ago)])
                for some, ago, T in zip(
                    beams, ticks_ago, self.path[np.maximum(tick - np.array(ticks_ago), 0)], strict=True
                )
            ]
            yield Message("/points", CLOUD, stamp, frame, pose=np.vstack(sectors) / [1, 1, 1, RATE_HZ])


def in_order(*lists):
    return sorted((message for one in lists for message in one), key=lambda message: message.stamp_ns)
