"""Peak memory of `fastcal calibrate` on a bag that is mostly images, in each container.

Each bag is written to a temporary folder, read once, and deleted. Needs GNU time, and the rosbags and mcap packages.
"""

import argparse
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import partial
from pathlib import Path

from markdown_table import table, table_row

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests" / "python"))

from bag_writers import IMAGE, ODOMETRY, Message, write_mcap, write_ros1, write_rosbag2  # type: ignore[import-not-found]  # noqa: E402

SENSORS = ("front", "rear")
IMAGE_BYTES = 1920 * 1080 * 3
LIMIT_MB = 100

WRITERS: dict[str, Callable[[Path, Iterable[Message]], None]] = {
    "MCAP": partial(write_mcap, compression="NONE"),
    "MCAP with no CRCs": partial(write_mcap, compression="NONE", enable_crcs=False),
    "MCAP, zstd chunks": partial(write_mcap, compression="ZSTD"),
    "MCAP, lz4 chunks of 500 MB": partial(write_mcap, compression="LZ4", chunk_size=500_000_000),
    ".db3": partial(write_rosbag2, storage="SQLITE3"),
    ".db3.zstd": partial(write_rosbag2, storage="SQLITE3", compression="FILE"),
    "ROS 1": write_ros1,
    "ROS 1, lz4 chunks": partial(write_ros1, compression="LZ4"),
}


def simulate(fastcal: str, seconds: float = 600) -> Iterator[Message]:
    command = [fastcal, "simulate", "warehouse", "--duration", str(seconds), "--out", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout is not None
        for name, stamp, *pose in map(str.split, child.stdout):
            stamp_ns = int(Decimal(stamp) * 10**9)
            yield Message(f"/{name}", ODOMETRY, stamp_ns, f"{name}_odom", name, [float(x) for x in pose])
    if child.returncode != 0:
        sys.exit("fastcal simulate failed")


def with_images(poses: list[Message], total_bytes: float) -> Iterator[Message]:
    """Spreads the images evenly, so that poses share chunks with them. They are noise, which does not compress."""
    image = random.Random(1).randbytes(IMAGE_BYTES)
    written = 0
    for count, pose in enumerate(poses, 1):
        yield pose
        while written < total_bytes * count / len(poses):
            yield Message("/image", IMAGE, pose.stamp_ns, "camera", image=image)
            written += IMAGE_BYTES


def peak_megabytes(command: list[str]) -> float:
    # Through GNU time, because a child of this process would start out counting this process's memory as its own.
    done = subprocess.run(["time", "--format=%M", *command], capture_output=True, text=True, check=True)
    return int(done.stderr.split()[-1]) * 1024 / 1e6


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fastcal", default=str(ROOT / "build" / "fastcal"))
    parser.add_argument("--gigabytes", type=float, default=2.0)
    arguments = parser.parse_args()

    poses = list(simulate(arguments.fastcal))
    print(f"{len(poses)} poses\n")
    print(table(["Container", "Size", "Peak memory"]))
    peaks = []
    for name, write in WRITERS.items():
        with tempfile.TemporaryDirectory() as folder:
            bag = Path(folder) / "bag"
            write(bag, with_images(poses, arguments.gigabytes * 1e9))
            size = sum(file.stat().st_size for file in Path(folder).rglob("*"))
            peaks.append(peak_megabytes([arguments.fastcal, "calibrate", *(f"{bag}:/{sensor}" for sensor in SENSORS)]))
        print(table_row([name, f"{size / 1e9:.2f} GB", f"{peaks[-1]:.0f} MB"]), flush=True)
    return 0 if max(peaks) < LIMIT_MB else 1


if __name__ == "__main__":
    sys.exit(main())
