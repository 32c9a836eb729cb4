"""A mobile robot and an arm, as their owners would record them."""

import numpy as np
from bag_writers import FIX, TF
from poses import matrices, numbers, rotation
from scan_world import World, in_order, pose, static
from scipy.spatial.transform import Rotation

BASE = pose(z=0.05)
OPTICAL = pose(y=0.015, roll=-90, yaw=-90)
TRUE = {"camera_link": pose(0.33, 0.02, 0.9, 0, 7, 3), "laser": pose(0.21, -0.015, 0.25, 180, 0, 1.5)}
DESCRIBED = {"camera_link": pose(0.3, 0, 0.9, 0, 6, 0), "laser": pose(0.2, 0, 0.25, 180, 0, 0)}
TREE = [
    static("base_footprint", "base_link", BASE),
    static("mast", "laser", pose(9, 9, 9)),  # Its first parent, which no longer counts.
    *(static("base_link", child, matrix) for child, matrix in DESCRIBED.items()),
    static("camera_link", "camera_optical_frame", OPTICAL),
]
URDF = """<?xml version="1.0"?>
<!-- Kept, with its    odd spacing & é. -->
<robot name="r">
  <joint name="camera_joint" type="fixed"><parent link="base_link"/><child link="camera_link"/>
    <origin rpy='0 0.1047 0'
            xyz="0.3 0 0.95" /></joint>
  <joint name="optical" type="fixed"><origin xyz="0 0.015 0" rpy="-1.5707963 0 -1.5707963"></origin>
    <parent link="camera_link"/><child link="camera_optical_frame"/></joint>
  <joint name="laser_joint" type="fixed"><parent link="base_link"/><child link="laser"/></joint>
  <transmission><joint name="camera_joint"/></transmission>
</robot>
"""


def robot_messages(seed):
    """Wheels that turn 4% too far, a laser upside down, one camera's odometry thrice, and a GNSS with no fix."""
    world = World(seed, 90)
    camera = BASE @ TRUE["camera_link"]
    wheels = world.wheels(BASE, turn_scale=1.04)
    optical = world.odometry("/vio/odom", "camera_optical_frame", camera @ OPTICAL)
    return in_order(
        TREE,
        wheels,
        optical,
        world.odometry("/vio/base_odom", "base_link", camera @ np.linalg.inv(DESCRIBED["camera_link"])),
        world.scans(BASE @ TRUE["laser"], beams=(360, 347, 371)),
        [one._replace(topic="/tf", type=TF) for one in wheels],
        [one._replace(topic="/fix", type=FIX, parent="gps", pose=[0.0, 0.0, 0.0, -1, 0.0]) for one in optical],
    )


def write_arm(robot_file, board_file, seed, fixed_camera):
    """Twelve stations, of which the fifth is bad. Returns the poses of what is on the hand and of what stands still."""
    random = np.random.default_rng(seed)

    def drawn(count, metres, radians):
        turns = Rotation.from_rotvec(random.normal(0, radians, (count, 3)))
        return matrices(np.hstack([random.normal(0, metres, (count, 3)), turns.as_quat()]))

    (on_hand,), (in_base,), hands = drawn(1, 0.06, 1), drawn(1, 0.4, 1), drawn(12, 0.15, 0.4)
    T_camera_board = (
        np.linalg.inv(in_base) @ hands @ on_hand if fixed_camera else np.linalg.inv(hands @ on_hand) @ in_base
    )
    T_camera_board = T_camera_board @ drawn(12, 0.0003, 0.001)
    T_camera_board[4, 0, 3] += 0.04
    rows = (numbers(hand[:3, 3], rotation(hand).as_rotvec(), separator=",") for hand in hands)
    robot_file.write_text("\n".join(["x,y,z,rx,ry,rz", *rows]) + "\n")
    np.savetxt(board_file, T_camera_board.reshape(-1, 4))
    return on_hand, in_base
