"""The part of speed.py that times cameras: against decoding their images, and against pycolmap on the same frames."""

import importlib
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from bag_memory import peak_megabytes, write_mcap  # type: ignore[attr-defined]
from bag_writers import IMAGE  # type: ignore[import-not-found]
from harness import Aim, Harness, Section, duration, error, rounded
from made_camera import Lens, add_camera  # type: ignore[import-not-found]
from made_rig import Rig  # type: ignore[import-not-found]
from markdown_table import table
from scan_speed import timed
from scan_world import in_order, pose  # type: ignore[import-not-found]

LENS = Lens(320, 240, 210.0)
MOUNTS = {"front": pose(0.45, 0.06, 0.4, pitch=8), "rear": pose(-0.5, -0.06, 0.6, pitch=12, yaw=180)}
SECONDS, LAPS, PEER_SECONDS = 90, 20, 10


def decoding_seconds(messages: list[Any]) -> float:
    """To grey, from memory."""
    cv2.setNumThreads(0)
    images = [np.frombuffer(message.image, np.uint8) for message in messages if message.type == IMAGE]
    begin = time.perf_counter()
    for image in images:
        cv2.imdecode(image, cv2.IMREAD_GRAYSCALE)
    return time.perf_counter() - begin


def by_pycolmap(messages: list[Any], folder: Path) -> tuple[float, int]:
    """Its seconds, and the pictures that it placed. It is given the intrinsics, and matches only neighbours in time."""
    colmap = importlib.import_module("pycolmap")
    colmap.logging.minloglevel = colmap.logging.ERROR
    pictures, database = folder / "pictures", folder / "colmap.db"
    pictures.mkdir()
    for message in messages:
        if message.type == IMAGE:
            (pictures / f"{message.stamp_ns}{message.topic.replace('/', '_')}.jpg").write_bytes(message.image)
    (focal, _, x), (_, _, y), _ = LENS.matrix
    reader = {"camera_model": "SIMPLE_PINHOLE", "camera_params": f"{focal},{x + 0.5},{y + 0.5}"}
    fixed = {"num_threads": 1, "ba_refine_focal_length": False, "ba_refine_extra_params": False, "random_seed": 1}
    begin = time.perf_counter()
    colmap.extract_features(
        database,
        pictures,
        camera_mode=colmap.CameraMode.SINGLE,
        reader_options=reader,
        extraction_options={"num_threads": 1},
    )
    colmap.match_sequential(database, matching_options={"num_threads": 1}, pairing_options={"overlap": 4})
    models = colmap.incremental_mapping(database, pictures, folder, options=fixed)
    return time.perf_counter() - begin, max((model.num_reg_images() for model in models.values()), default=0)


def from_images(harness: Harness, drive_s: float) -> float:
    """Seconds for the rear stereo camera in the front one, from a bag of the simulated robot."""
    with tempfile.TemporaryDirectory() as folder:
        simulate = ["simulate", "robot", "--duration", str(drive_s), "--out", folder]
        subprocess.run([str(harness.build / "fastcal"), *simulate], check=True, capture_output=True)
        inputs = [f"{folder}/robot.mcap:/{name}_camera/left/image_rect/compressed" for name in MOUNTS]
        return min(timed(harness, "calibrate", *inputs)[0] for _ in range(2))


def cameras(harness: Harness) -> Section:
    rig = Rig(1, SECONDS).wheels()
    for name, mount in MOUNTS.items():
        add_camera(rig, name, matrix=mount, lens=LENS)
    short, rows, ratios = in_order(rig.messages), [], []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for label, messages in (("90 s", short), ("30 minutes", list(rig.there_and_back(LAPS, late_s=0.02)))):
            rig.messages = messages
            bag = rig.write(folder)[0]
            seconds, result = min((timed(harness, "calibrate", bag) for _ in range(3)), key=lambda run: run[0])
            decoding = min(decoding_seconds(messages) for _ in range(2))
            with harness.on_all_cores():
                peak = peak_megabytes([str(harness.build / "fastcal"), "calibrate", str(bag)])
            metres, degrees = np.max([rig.miss_between(result, "base_footprint", f"{one}_link") for one in MOUNTS], 0)
            ratios.append(seconds / decoding)
            miss = error({"error_mm": 1000 * metres, "error_deg": degrees})
            rows.append([label, duration(seconds), duration(decoding), rounded(ratios[-1]), f"{peak:.0f} MB", miss])

        few = [one for one in short if one.topic.startswith("/front") and one.stamp_ns < rig.stamp(PEER_SECONDS)]
        write_mcap(folder / "few.mcap", few)
        topic = next(one.topic for one in few if one.type == IMAGE)
        own = min(timed(harness, "inspect", f"{folder / 'few.mcap'}:{topic}")[0] for _ in range(3))
        peer, placed = by_pycolmap(few, folder)
    aims = [
        Aim("Cameras over decoding, 90 s", ratios[0], 5),
        Aim("Cameras over decoding, 30 minutes", ratios[1], 1),
        Aim("Cameras for 30 minutes, peak in MB", peak, 300),
        Aim("pycolmap over FastCal", peer / own, 20, True),
    ]
    text = table(["Recording", "Bag to answer", "Decoding every image", "Ratio", "Peak", "Worse camera"], rows)
    versus = (
        f"From the pictures of one stereo pair over {PEER_SECONDS} s to its poses, FastCal takes {duration(own)} and "
        f"pycolmap {duration(peer)}, {rounded(peer / own)} times as long. It places {placed} of {20 * PEER_SECONDS}."
    )
    return Section("Two stereo cameras", f"{text}\n\n{versus}", aims)
