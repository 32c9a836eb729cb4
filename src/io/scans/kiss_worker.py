"""Registers point clouds with KISS-ICP. FastCal runs this text with `python -c`, and talks to it over descriptor 3.

A request is two uint32, the number of points and whether a new segment starts, and then x y z t as float32 for each
point. The answer is T_world_lidar as 16 float64, by rows. One byte is sent first, once the imports have worked.
"""

import sys

sys.path[:] = filter(None, sys.path)  # Nothing is imported from the user's working folder.

import socket  # noqa: E402

import numpy as np  # noqa: E402
from kiss_icp.config import KISSConfig  # type: ignore[import-untyped]  # noqa: E402
from kiss_icp.kiss_icp import KissICP  # type: ignore[import-untyped]  # noqa: E402
from numpy.typing import NDArray  # noqa: E402


def start(points: NDArray[np.float64]) -> KissICP:
    config = KISSConfig()
    # Its default of a metre, except in a small room. With finer voxels it locks on to the rings, and levels the lidar.
    reach = np.quantile(np.linalg.norm(points, axis=1), 0.99)
    config.mapping.voxel_size = float(np.clip(reach / 15, 0.25, 1.0))
    config.data.min_range = 0.5  # Nearer points are the robot itself.
    config.registration.max_num_threads = 1  # More would make the result vary from run to run.
    return KissICP(config)


def main() -> None:
    stream = socket.socket(fileno=3).makefile("rwb")
    stream.write(b"\1")
    stream.flush()
    odometry = None
    while header := stream.read(8):
        count, starts = np.frombuffer(header, np.uint32).tolist()
        rows = np.frombuffer(stream.read(16 * count), np.float32).reshape(-1, 4).astype(np.float64)
        points, times = np.ascontiguousarray(rows[:, :3]), rows[:, 3]
        if starts or odometry is None:
            odometry = start(points)
        span = np.ptp(times)
        odometry.register_frame(points, (times - times.min()) / span if span > 0 else np.array([]))
        stream.write(np.ascontiguousarray(odometry.last_pose).tobytes())
        stream.flush()


if __name__ == "__main__":
    main()
