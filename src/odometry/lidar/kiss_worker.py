"""Registers point clouds with KISS-ICP. FastCal runs this text with `python -c`, and talks to it over descriptor 3.

A request is two uint32, the number of points and of sweeps since the last request (zero starts a new map), and then
x y z t as float32 for each point. The answer is T_world_lidar as 16 float64, by rows. One byte is sent first, once the
imports have worked.
"""

import sys

sys.path[:] = filter(None, sys.path)  # Nothing is imported from the user's working folder.

import socket  # noqa: E402

import numpy as np  # noqa: E402
from kiss_icp.config import KISSConfig  # type: ignore[import-untyped]  # noqa: E402
from kiss_icp.kiss_icp import KissICP  # type: ignore[import-untyped]  # noqa: E402
from numpy.typing import NDArray  # noqa: E402
from scipy.spatial.transform import Rotation  # type: ignore[import-untyped]  # noqa: E402


def start(points: NDArray[np.float64]) -> KissICP:
    config = KISSConfig()
    # Its default of a metre, except in a small room. With finer voxels it locks on to the rings, and levels the lidar.
    reach = np.quantile(np.linalg.norm(points, axis=1), 0.99)
    config.mapping.voxel_size = float(np.clip(reach / 15, 0.25, 1.0))
    config.data.min_range = 0.5  # Nearer points are the robot itself.
    config.registration.max_num_threads = 1  # More would make the result vary from run to run.
    return KissICP(config)


def root(motion: NDArray[np.float64], parts: int) -> NDArray[np.float64]:
    """The motion that, made `parts` times, gives this one."""
    part = np.eye(4)
    part[:3, :3] = Rotation.from_rotvec(Rotation.from_matrix(motion[:3, :3]).as_rotvec() / parts).as_matrix()
    part[:3, 3] = np.linalg.solve(sum(np.linalg.matrix_power(part[:3, :3], i) for i in range(parts)), motion[:3, 3])
    return part


def deskewed(
    odometry: KissICP, points: NDArray[np.float64], times: NDArray[np.float64], one_sweep: NDArray[np.float64]
) -> NDArray[np.float64]:
    """In the frame at the sweep's middle, where an error in the velocity does not move the pose."""
    at_end = odometry.preprocessor.preprocess(points, (times - times.min()) / np.ptp(times), one_sweep)
    T_middle_end = root(one_sweep, 2)
    return np.asarray(at_end @ T_middle_end[:3, :3].T + T_middle_end[:3, 3])


def aligned(odometry: KissICP, points: NDArray[np.float64]) -> NDArray[np.float64]:
    """The motion since the last cloud. The map is left as it is."""
    sigma, predicted = odometry.adaptive_threshold.get_threshold(), odometry.last_pose @ odometry.last_delta
    source, _ = odometry.voxelize(points)
    found = odometry.registration.align_points_to_map(source, odometry.local_map, predicted, 3 * sigma, sigma)
    odometry.adaptive_threshold.update_model_deviation(np.linalg.inv(predicted) @ found)
    return np.asarray(np.linalg.inv(odometry.last_pose) @ found)


def main() -> None:
    stream = socket.socket(fileno=3).makefile("rwb")
    stream.write(b"\1")
    stream.flush()
    odometry, one_sweep = None, np.eye(4)
    while header := stream.read(8):
        count, sweeps = np.frombuffer(header, np.uint32).tolist()
        rows = np.frombuffer(stream.read(16 * count), np.float32).reshape(-1, 4).astype(np.float64)
        points, times = np.ascontiguousarray(rows[:, :3]), rows[:, 3]
        if sweeps == 0 or odometry is None:
            odometry, one_sweep = start(points), np.eye(4)
        # KISS-ICP takes its last motion both for the skew of a sweep and for the next motion, which here differ.
        odometry.last_delta = np.linalg.matrix_power(one_sweep, sweeps)
        if np.ptp(times) > 0:
            if sweeps > 1:  # The velocity is stale, so a first alignment renews it.
                odometry.last_delta = aligned(odometry, deskewed(odometry, points, times, one_sweep))
                one_sweep = root(odometry.last_delta, sweeps)
            points = deskewed(odometry, points, times, one_sweep)
        odometry.register_frame(points, np.array([]))
        one_sweep = root(odometry.last_delta, max(sweeps, 1))
        stream.write(np.ascontiguousarray(odometry.last_pose).tobytes())
        stream.flush()


if __name__ == "__main__":
    main()
