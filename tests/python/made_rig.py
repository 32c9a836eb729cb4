"""Robots whose sensors sweep, whose wheels slip, and whose description is a little wrong. For tests and benchmarks."""

import numpy as np
from bag_writers import CLOUD, IMU, ODOMETRY, SCAN, Message
from made_robot import Robot
from poses import pose_of, rotation
from scan_world import EPOCH_NS, RATE_HZ, World, integrate, pose, row_of
from scipy.ndimage import gaussian_filter1d

FRONT, REAR = pose(0.4, 0.25, 0.1, yaw=45), pose(-0.4, -0.25, 0.1, roll=180, yaw=-135)
TOP, SIDE = pose(z=1.0), pose(0.3, 0.3, 0.6, pitch=20, yaw=80)
LEVEL, ANY = (0.02, 0.02, 0, 0, 0, 1.5), (0.03, 0.03, 0.03, 2, 2, 2)


class Rig(Robot):
    """The wheels report `distance` and `turn` times the truth. Another `day` is another drive of the same robot."""

    def __init__(self, seed, seconds=40, distance=1.0, turn=1.03, veer=0.0, day=0, root="base_footprint"):
        super().__init__(root)
        self.mounts = np.random.default_rng([seed, 1])
        self.world, self.seconds = World([seed, 2, day], seconds + 1), seconds
        self.epoch_ns, self.random = EPOCH_NS + day * 86400 * 10**9, self.world.random
        # It slows down and speeds up, as the shape of its path alone does not make it.
        pace = 0.75 + 0.25 * np.sin(np.arange(len(self.world.path)) / RATE_HZ * 1.3)
        self.ticks = np.cumsum(pace) - pace[0]
        self.messages, self.faults = [], (distance, turn, veer)

    def park(self):
        self.ticks = 0 * self.ticks

    def stamp(self, seconds):
        return self.epoch_ns + round(seconds * 1e9)

    def at(self, seconds, frame):
        """T_world_frame."""
        ticks = np.interp(np.asarray(seconds) * RATE_HZ, np.arange(len(self.ticks)), self.ticks)
        whole, part = ticks.astype(int), (ticks % 1)[..., None, None]
        return ((1 - part) * self.world.path[whole] + part * self.world.path[whole + 1]) @ self.true_pose(frame)

    def steps(self):
        """The distance and the turn of each tick."""
        sums = (np.cumsum(values) for values in (self.world.distances, self.world.turns))
        return (np.diff(np.interp(self.ticks, np.arange(len(one)), one), prepend=one[0]) for one in sums)

    def mount(self, frame, matrix, error=LEVEL):
        off = pose(*(np.array(error) * self.mounts.uniform(0.5, 1, 6) * self.mounts.choice([-1, 1], 6)))
        turned = matrix.copy()
        turned[:3, :3], turned[:3, 3] = off[:3, :3] @ matrix[:3, :3], matrix[:3, 3] + off[:3, 3]
        self.add("base_link", frame, matrix, np.linalg.solve(matrix, turned))

    def wheels(self):
        (distance, turn, veer), (travel, turns) = self.faults, self.steps()
        slip = gaussian_filter1d(self.random.normal(size=(3, len(travel))), 5) * [[0.02], [0.03], [0.01]]
        path = integrate(distance * travel * (1 + slip[0]), turn * turns * (1 + slip[1]) + (veer + slip[2]) * travel)
        for tick in range(0, self.seconds * RATE_HZ, RATE_HZ // 20):
            row = row_of(path[tick])
            self.messages.append(Message("/odom", ODOMETRY, self.stamp(tick / RATE_HZ), "odom", self.root, row))
        return self

    def cast(self, T_world_sensor, beams):
        """Each beam has a pose of its own. With 1 cm of noise."""
        origins = T_world_sensor[:, :3, 3].T.astype(np.float32)
        with np.errstate(divide="ignore", invalid="ignore"):
            inverse = 1 / np.einsum("nij,nj->in", T_world_sensor[:, :3, :3], beams).astype(np.float32)
            low, high = ((self.world.boxes[:, side, :, None].astype(np.float32) - origins) * inverse for side in (0, 1))
            enters, leaves = np.minimum(low, high).max(axis=1), np.maximum(low, high).min(axis=1)
            walls = ((self.world.hall[:, :, None] - origins) * inverse).max(axis=0).min(axis=0)
        boxes = np.where((enters > 0) & (enters < leaves), enters, np.inf).min(axis=0, initial=np.inf)
        return np.minimum(walls, boxes) + self.random.normal(0, 0.01, len(beams))

    def laser(self, frame, matrix, view=270, sweep=1, clear=360, hz=10, error=LEVEL, sweeps=None):
        """With a `sweep` of -1 its last beam comes first. Beams outside the middle `clear` degrees hit the robot."""
        self.mount(frame, matrix, error)
        angles, sweep_s = np.radians(np.linspace(-view / 2, view / 2, 300, endpoint=False)), view / 360 / hz
        beams, late = np.c_[np.cos(angles), np.sin(angles), 0 * angles], self.random.uniform(0.01, 0.04)
        since = sweep_s * (0.5 + sweep * np.linspace(-0.5, 0.5, len(beams), endpoint=False))
        for start in np.arange(self.random.uniform(0, 1 / hz), self.seconds, 1 / hz)[:sweeps]:
            ranges = self.cast(self.at(start + since, frame), beams)
            hidden = abs(angles) > np.radians(clear / 2)
            ranges[hidden] = self.random.normal(0.3, 0.01, hidden.sum())
            scan = Message(f"/{frame}/scan", SCAN, self.stamp(start + late), frame, pose=ranges)
            self.messages.append(scan._replace(view=np.radians(view), sweep_s=sweep_s))
        return self

    def lidar(self, frame, matrix, view=360, error=ANY, sweeps=None, rings=20, columns=200, reach=40):
        """Its points' times are in nanoseconds."""
        self.mount(frame, matrix, error)
        up, around = np.meshgrid(np.linspace(-25, 20, rings), np.linspace(-view / 2, view / 2, columns, endpoint=False))
        up, since = np.radians(up.ravel()), (around.ravel() + view / 2) / 3600
        for start in np.arange(self.random.uniform(0, 0.1), self.seconds, 0.1)[:sweeps]:
            turned = np.radians(around.ravel() + self.random.uniform(0, view / columns))
            beams = np.c_[np.cos(up) * np.cos(turned), np.cos(up) * np.sin(turned), np.sin(up)]
            ranges = self.cast(np.repeat(self.at(start + since[::rings], frame), rings, 0), beams)
            points = np.c_[beams * ranges[:, None], 1e9 * since][ranges < reach]
            self.messages.append(Message(f"/{frame}/points", CLOUD, self.stamp(start), frame, pose=points))
        return self

    def imu(self, frame, matrix, gain=1.0):
        self.mount(frame, matrix, (0.02, 0.02, 0, 1.5, 1.5, 1.5))
        times = np.arange(self.seconds * RATE_HZ) / RATE_HZ
        T = self.at(times, frame)
        place = gaussian_filter1d(T[:, :3, 3], 3, axis=0, mode="nearest")  # The path is straight between its ticks.
        push = np.gradient(np.gradient(place, axis=0), axis=0) * RATE_HZ**2 + [0, 0, 9.81]
        rate = np.outer(np.gradient(np.cumsum(list(self.steps())[1]))[: len(times)] * RATE_HZ, T[0, 2, :3])
        rows = np.c_[gain * rate, np.einsum("nji,nj->ni", T[:, :3, :3], push)] + [
            0.002,
            -0.003,
            0.001,
            0.05,
            -0.03,
            0.08,
        ]
        rows += self.random.normal(size=rows.shape) * np.repeat([0.002, 0.03], 3)
        self.messages += [
            Message("/imu", IMU, self.stamp(t), frame, pose=row) for t, row in zip(times[20:], rows[20:], strict=True)
        ]
        return self

    def odometry_of(self, frame, topic):
        for seconds in np.arange(0, self.seconds, 0.1):
            jitter = pose(*self.random.normal(0, 0.001, 3), *self.random.normal(0, 0.02, 3))
            row = row_of(self.at(seconds, frame) @ jitter)
            self.messages.append(Message(topic, ODOMETRY, self.stamp(seconds), "vio_world", frame, row))

    def there_and_back(self, laps, late_s):
        """The drive forwards, then backwards, and so on. Only its wheels' stamps are not `late_s` late."""
        lap_ns, late_ns = round((self.seconds - 0.05) * 1e9), round(late_s * 1e9)
        for lap in range(laps):
            for message in self.messages:
                late = 0 if message.topic == "/odom" else late_ns
                since_ns = message.stamp_ns - late - self.epoch_ns
                if 0 < since_ns < lap_ns:
                    into_ns = lap_ns - since_ns if lap % 2 else since_ns
                    yield message._replace(stamp_ns=self.epoch_ns + lap * lap_ns + into_ns + late)

    def two_lasers(self, **options):
        return self.wheels().laser("front", FRONT, **options).laser("rear", REAR, **options)

    def errors_of(self, result):
        """By sensor: the six-vector from the truth to the result."""
        T_root_reference = self.true_pose(result["reference"])
        return {
            sensor["name"]: difference(
                pose_of(sensor), np.linalg.solve(T_root_reference, self.true_pose(sensor["name"]))
            )
            for sensor in result["sensors"]
        }

    def miss_between(self, result, a, b):
        """Metres and degrees by which the result's joints misplace `b` in `a`."""
        joints = {
            one["joint"]["child"]: pose_of(one["joint"]["corrected"]) for one in result["sensors"] if one["joint"]
        }

        def found(frame):
            if frame == self.root:
                return pose()
            parent, matrix = self.joints[frame]
            return found(parent) @ joints.get(frame, matrix)

        error = difference(np.linalg.solve(found(a), found(b)), np.linalg.solve(self.true_pose(a), self.true_pose(b)))
        return np.linalg.norm(error[:3]), np.degrees(np.linalg.norm(error[3:]))


def difference(to, start):
    return np.r_[to[:3, 3] - start[:3, 3], (rotation(to) * rotation(start).inv()).as_rotvec()]


def normalised_error(sensor, error):
    """The squared error over its stated variance, as a mean over the directions that were estimated."""
    held = np.reshape(sensor["held"], (-1, 6))
    error = error - held.T @ (held @ error)
    return error @ np.linalg.solve(sensor["covariance"] + held.T @ held, error) / (6 - len(held))
