"""Poses as 4x4 matrices, for tests that write files of their own."""

import numpy as np
from scipy.spatial.transform import Rotation


def matrices(rows):
    """From rows of x y z qx qy qz qw."""
    rows = np.atleast_2d(rows)
    result = np.tile(np.eye(4), (len(rows), 1, 1))
    result[:, :3, :3], result[:, :3, 3] = Rotation.from_quat(rows[:, 3:]).as_matrix(), rows[:, :3]
    return result


def rotation(pose):
    return Rotation.from_matrix(pose[..., :3, :3])


def numbers(*parts, separator=" "):
    return separator.join(f"{value:.9f}" for value in np.concatenate([np.ravel(part) for part in parts]))


def tum(stamps, poses):
    return "".join(
        f"{numbers(t, pose[:3, 3], rotation(pose).as_quat())}\n" for t, pose in zip(stamps, poses, strict=True)
    )


def pose_of(fields):
    return matrices([*fields["translation"], *fields["quaternion_xyzw"]])[0]


def miss(sensor, truth):
    """Metres and degrees, in the directions that the result estimated."""
    found = pose_of(sensor)
    error = np.concatenate([found[:3, 3] - truth[:3, 3], (rotation(found) * rotation(truth).inv()).as_rotvec()])
    held = np.reshape(sensor["held"], (-1, 6))
    error -= held.T @ (held @ error)
    return np.linalg.norm(error[:3]), np.degrees(np.linalg.norm(error[3:]))
