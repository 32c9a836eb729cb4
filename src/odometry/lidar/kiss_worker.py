"""Registers point clouds with KISS-ICP. FastCal runs this text with `python -c`, and talks to it over descriptor 3.

A request is two uint32, the number of points and whether they start a new map; the predicted motion since the last
cloud; and x y z as float32 for each point, deskewed. The answer is the motion that was found. A motion is 16 float64,
by rows. One byte is sent first, once the imports have worked.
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
    config.registration.max_num_threads = 1  # More would make the result vary from run to run.
    config.registration.convergence_criterion = 2e-3  # The last centimetres are left to the planes.
    return KissICP(config)


def main() -> None:
    stream = socket.socket(fileno=3).makefile("rwb")
    stream.write(b"\1")
    stream.flush()
    odometry = None
    while header := stream.read(8):
        count, is_first = np.frombuffer(header, np.uint32).tolist()
        predicted = np.frombuffer(stream.read(128), np.float64).reshape(4, 4)
        points = np.frombuffer(stream.read(12 * count), np.float32).reshape(-1, 3).astype(np.float64)
        if is_first or odometry is None:
            odometry = start(points)
        odometry.last_delta = predicted
        odometry.register_frame(points, np.array([]))
        stream.write(np.ascontiguousarray(odometry.last_delta).tobytes())
        stream.flush()


if __name__ == "__main__":
    main()
