"""Robots with a tree that is not quite true, written as a bag and a URDF."""

from xml.etree import ElementTree

import numpy as np
from bag_writers import TF, Message, write_mcap
from poses import numbers, rotation
from scan_world import EPOCH_NS, World, in_order, pose, row_of

OFF = pose(0.03, -0.02, 0, 0, 0, 2)
OPTICAL = pose(roll=-90, yaw=-90)
SECONDS = 50


class Robot:
    """The first link is on the floor, and its motion is what the wheels report."""

    def __init__(self, root="base_footprint", chassis="base_link", prefix="", seed=5):
        self.world, self.root, self.prefix = World(seed, SECONDS), root, prefix
        self.joints, self.errors, self.drivers, self.moving, self.silent = {}, {}, {}, set(), {}
        self.messages = self.world.wheels(pose(), prefix + root)
        self.add(root, chassis, pose(z=0.1))

    def add(self, parent, child, matrix, off=None, driver=None):
        """A joint of a `driver` is not in the URDF."""
        self.joints[child] = parent, matrix
        if off is not None:
            self.errors[child] = off
        if driver:
            self.drivers[child] = driver

    def true_pose(self, frame):
        if frame == self.root:
            return pose()
        parent, matrix = self.joints[frame]
        return self.true_pose(parent) @ matrix @ self.errors.get(frame, pose())

    def scans(self, frame, topic="/scan", edit=lambda ranges: ranges):
        scans = self.world.scans(self.true_pose(frame), self.prefix + frame)
        self.messages += [scan._replace(topic=topic, pose=edit(scan.pose)) for scan in scans]

    def odometry(self, frame, topic):
        self.messages += self.world.odometry(topic, self.prefix + frame, self.true_pose(frame))

    def urdf(self):
        described = {child: joint for child, joint in self.joints.items() if child not in self.drivers}
        lines = [f'<link name="{link}"/>' for link in (self.root, *described)]
        for child, (parent, matrix) in described.items():
            origin = f'<origin xyz="{numbers(matrix[:3, 3])}" rpy="{numbers(rotation(matrix).as_euler("xyz"))}"/>'
            kind, at_zero = ("continuous", "<origin/>") if child in self.moving else ("fixed", origin)
            links = f'<parent link="{parent}"/><child link="{child}"/>'
            lines.append(f'<joint name="{child}_joint" type="{kind}">{links}{at_zero}</joint>')
        return "\n".join(['<robot name="r">', *lines, "</robot>\n"])

    def edge(self, child, topic="/tf_static", stamp_ns=EPOCH_NS):
        parent, matrix = self.joints[child]
        return Message(topic, TF, stamp_ns, self.prefix + parent, self.prefix + child, row_of(matrix))

    def write(self, folder):
        """The bag, and the flags that name its URDF. Each publisher's static joints are one message."""
        by_publisher = {}
        for child in sorted(self.joints.keys() - self.moving):
            by_publisher.setdefault(self.drivers.get(child), []).append(self.edge(child))
        static = [edges[0]._replace(path=edges) for edges in by_publisher.values()]
        write_mcap(folder / "run.mcap", in_order(static, self.messages), silent=self.silent)
        (folder / "robot.urdf").write_text(self.urdf())
        return [folder / "run.mcap", "--urdf", folder / "robot.urdf"]

    def changed_in(self, path):
        """The new poses of the joints that differ in that URDF."""
        before, after = (origins_of(text) for text in (self.urdf(), path.read_text()))
        return {child: matrix for child, matrix in after.items() if not np.allclose(matrix, before[child], atol=1e-5)}


def origins_of(text):
    origins = {}
    for joint in ElementTree.fromstring(text).iter("joint"):
        xyz, rpy = (np.array(joint.find("origin").get(key, "0 0 0").split(), float) for key in ("xyz", "rpy"))
        origins[joint.find("child").get("link")] = pose(*xyz, *np.degrees(rpy))
    return origins


def with_laser(off=OFF, **names):
    robot = Robot(**names)
    robot.add(names.get("chassis", "base_link"), "laser", pose(0.3, 0.05, 0.2), off)
    robot.scans("laser")
    return robot


def codes(result):
    return [diagnostic["code"] for diagnostic in result["diagnostics"]]


def left_out(result):
    return {entry["input"]: entry["code"] for entry in result["left_out"]}
