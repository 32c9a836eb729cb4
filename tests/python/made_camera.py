"""Rendered cameras for the robots of made_rig. For tests and benchmarks."""

import struct
from functools import cache
from typing import NamedTuple

import cv2
import numpy as np
from bag_writers import CAMERA_INFO, IMAGE, Message
from made_robot import OPTICAL
from scan_world import pose

FORWARD = pose(0.4, 0.1, 0.5, pitch=10)
TILTED = (0.03, 0.03, 0.0, 1.5, 1.5, 1.5)
TEXELS_PER_METRE, TILE = 64, 1024


class Lens(NamedTuple):
    width: int = 256
    height: int = 192
    focal: float = 170.0
    model: str = "plumb_bob"
    distortion: tuple = (0.0,) * 5

    @property
    def matrix(self):
        return np.array([[self.focal, 0, self.width / 2 + 1], [0, self.focal, self.height / 2 - 2], [0, 0, 1]])

    def rays(self, finer=1):
        """Unit vectors, as 3 x pixels, by OpenCV's own models."""
        ticks = ((np.arange(size * finer) + 0.5) / finer - 0.5 for size in (self.width, self.height))
        pixels, terms = np.dstack(np.meshgrid(*ticks)).reshape(-1, 1, 2), np.array(self.distortion)
        if self.model == "equidistant":
            flat = cv2.fisheye.undistortPoints(pixels, self.matrix, terms)
        else:
            flat = cv2.undistortPointsIter(pixels, self.matrix, terms, None, None, (cv2.TERM_CRITERIA_COUNT, 40, 0))
        rays = np.vstack([flat[:, 0].T, np.ones(len(flat))])
        return (rays / np.linalg.norm(rays, axis=0)).astype(np.float32)

    def info(self, baseline=0.0, turn=None):
        """The fields of its CameraInfo. `turn` rectifies it."""
        projection = np.c_[self.matrix, [-self.focal * baseline, 0, 0]]
        matrices = self.distortion, self.matrix, np.eye(3) if turn is None else turn, projection
        return self.height, self.width, self.model, *(np.array(one, float).ravel() for one in matrices)

    def yaml(self):
        """As ROS's camera_calibration writes it."""
        return (
            f"image_width: {self.width}\nimage_height: {self.height}\ncamera_name: narrow\n"
            f"camera_matrix:\n  rows: 3\n  cols: 3\n  data: {self.matrix.ravel().tolist()}\n"
            f"distortion_model: {self.model}\n"
            f"distortion_coefficients:\n  rows: 1\n  cols: {len(self.distortion)}\n  data: {list(self.distortion)}\n"
        )


PLAIN = Lens()
BARREL = Lens(distortion=(-0.22, 0.05, 0.001, -0.002, 0.0))
FISHEYE = Lens(focal=125.0, model="equidistant", distortion=(0.02, -0.01, 0.003, 0.0))


@cache
def paints():
    """One tile, each level twice as blurred as the last, side by side."""
    random = np.random.default_rng(0)
    sizes = ((16, cv2.INTER_CUBIC), (40, cv2.INTER_NEAREST), (96, cv2.INTER_NEAREST), (230, cv2.INTER_CUBIC))
    tile = sum(cv2.resize(random.normal(size=(n, n)), (TILE, TILE), interpolation=kind) for n, kind in sizes)
    return np.hstack([cv2.GaussianBlur(128 + 24 * tile, (0, 0), 0.7 * 2**level) for level in range(5)]).astype("f4")


def depths_along(world, origins, rays):
    """`origins` is 3 x 1, or one for each ray."""
    with np.errstate(divide="ignore", invalid="ignore"):
        inverse = 1 / rays
        low, high = ((world.hall[side, :, None].astype("f4") - origins) * inverse for side in (0, 1))
        far = np.maximum(low, high).min(axis=0)
        for box in world.boxes.astype("f4"):
            middle = box.mean(axis=0) - origins[:, 0]
            cone = middle @ middle - ((box[1] - box[0]) ** 2).sum() / 4 - 0.5
            near = np.flatnonzero(middle @ rays > (np.sqrt(cone) if cone > 0 else -np.inf))
            start = origins if origins.shape[1] == 1 else origins[:, near]
            low, high = ((box[side, :, None] - start) * inverse[:, near] for side in (0, 1))
            enters, leaves = np.minimum(low, high).max(axis=0), np.maximum(low, high).min(axis=0)
            far[near] = np.where((enters > 0) & (enters < leaves), np.minimum(enters, far[near]), far[near])
    return far


def photograph(world, T_world_camera, lens, rays):
    """Grey levels and depths. With a pose for each row, its shutter rolls."""
    T = T_world_camera.astype("f4")
    if T.ndim == 2:
        origins, turned = T[:3, 3:], T[:3, :3] @ rays
    else:
        origins = np.repeat(T[:, :3, 3].T, lens.width, axis=1)
        turned = np.einsum("rij,jrc->irc", T[:, :3, :3], rays.reshape(3, lens.height, -1)).reshape(3, -1)
    far = depths_along(world, origins, turned)
    on_sheet = np.float32([[1, 0.55, -0.6], [0.13, 1, 0.8]]) @ (origins + far * turned) * TEXELS_PER_METRE
    x, y = (on_sheet % (TILE - 1)).reshape(2, lens.height, -1)
    level = np.clip(np.log2(far * TEXELS_PER_METRE / lens.focal), 0, 3.99).reshape(x.shape).astype("f4")
    fine, coarse = (cv2.remap(paints(), x + TILE * (np.floor(level) + k), y, cv2.INTER_LINEAR) for k in (0, 1))
    return fine + (level % 1) * (coarse - fine), (far * rays[2]).reshape(x.shape)


def packed(picture, ending=".jpg"):
    return cv2.imencode(ending, picture, [cv2.IMWRITE_JPEG_QUALITY, 90] if ending == ".jpg" else [])[1].tobytes()


def unpacked(message):
    header = 12 if "compressedDepth" in message.format else 0
    return cv2.imdecode(np.frombuffer(message.image[header:], np.uint8), cv2.IMREAD_UNCHANGED)


def film(rig, topic, frame, lens=PLAIN, info=None, depth=None, readout_s=0.0, turn=None, hz=10):
    """Adds a camera's messages. Its stamps are 20 ms late. `turn` takes its frame to its pictures'."""
    rays = lens.rays() if turn is None else turn.T.astype("f4") @ lens.rays()
    kind, fields = "image_raw" if any(lens.distortion) else "image_rect", info or lens.info(turn=turn)
    for seconds in np.arange(0.05, rig.seconds, 1 / hz):
        moments = seconds + readout_s * np.linspace(-0.5, 0.5, lens.height) if readout_s else seconds
        grey, z = photograph(rig.world, rig.at(moments, frame), lens, rays)
        grey = grey * (1 + 0.15 * np.sin(seconds / 2)) + 2 * rig.random.standard_normal(grey.shape, "f4")
        head = Message(f"{topic}/camera_info", CAMERA_INFO, rig.stamp(seconds + 0.02), frame, pose=fields)
        picture = packed(grey.clip(0, 255).astype(np.uint8))
        rig.messages += [head, head._replace(topic=f"{topic}/{kind}/compressed", type=IMAGE, image=picture)]
        if depth:
            z = np.where(z < 9, 1000 * z * (1 + 0.001 * z * rig.random.standard_normal(z.shape, "f4")), 0)
            data = struct.pack("<iff", 0, 0, 0) + packed(z.round().astype(np.uint16), ".png")
            image = Message(f"{depth}/{kind}/compressedDepth", IMAGE, head.stamp_ns, frame, image=data)
            rig.messages += [
                head._replace(topic=f"{depth}/camera_info"),
                image._replace(format="16UC1; compressedDepth"),
            ]


def add_camera(rig, name="camera", kind="stereo", matrix=FORWARD, error=TILTED, lens=PLAIN, baseline=0.12, **options):
    """Its link is NAME_link, and the frame that is measured NAME_optical_frame."""
    link, frame = f"{name}_link", f"{name}_optical_frame"
    rig.mount(link, matrix, error)
    rig.add(link, frame, OPTICAL, driver=name)
    topic = f"/{name}/left" if kind == "stereo" else f"/{name}"
    film(rig, topic, frame, lens, depth=f"/{name}/depth" if kind == "depth" else None, **options)
    if kind == "stereo":
        turn = options.get("turn")
        beside = np.array([baseline, 0, 0]) @ (np.eye(3) if turn is None else turn)
        rig.add(link, f"{name}_right_optical_frame", OPTICAL @ pose(*beside), driver=name)
        film(rig, f"/{name}/right", f"{name}_right_optical_frame", lens, lens.info(baseline, turn), **options)
    return rig
