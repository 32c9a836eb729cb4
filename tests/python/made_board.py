"""An arm's stations, and rendered pictures of a board from each. For tests and benchmarks."""

import cv2
import numpy as np
from made_camera import Lens
from poses import numbers, rotation
from scan_world import pose

LENS = Lens(800, 600, 720.0, distortion=(-0.15, 0.06, 0.001, -0.001, 0.0))
SQUARE_M, TEXELS = 0.025, 80  # Of a square.
MOUNT = pose(0.035, -0.06, 0.085, 3, -8, 92)


def chessboard(columns=9, rows=6):
    squares = np.indices((rows + 1, columns + 1)).sum(axis=0) % 2
    return np.kron(255 * squares, np.ones((TEXELS, TEXELS)))


def charuco(legacy=False, dictionary=cv2.aruco.DICT_5X5_100):
    """Of 9 by 6 squares."""
    board = cv2.aruco.CharucoBoard((9, 6), 1.0, 0.7, cv2.aruco.getPredefinedDictionary(dictionary))
    board.setLegacyPattern(legacy)
    return board.generateImage((9 * TEXELS, 6 * TEXELS))


def aprilgrid(columns=6, rows=4):
    """As Kalibr prints it: numbered from the bottom, with a border of two cells and a square at each crossing."""
    gap, tags = TEXELS * 3 // 10, cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_APRILTAG_36h11)
    pitch = TEXELS + gap
    sheet = np.full((rows * pitch + gap, columns * pitch + gap), 255)
    for row, column in np.ndindex(rows + 1, columns + 1):
        sheet[row * pitch :, column * pitch :][:gap, :gap] = 0
        if row < rows and column < columns:
            tag = cv2.aruco.generateImageMarker(tags, (rows - 1 - row) * columns + column, TEXELS, borderBits=2)
            sheet[row * pitch + gap :, column * pitch + gap :][:TEXELS, :TEXELS] = np.rot90(tag, 2)
    return sheet


class Arm:
    """`mount` is the camera on the hand or, if it is `fixed`, in the base. `slop` is in metres and degrees."""

    def __init__(self, seed, sheet=None, count=14, lens=LENS, fixed=False, slop=(5e-5, 0.005), roll=45, size=1.0):
        random, sheet = np.random.default_rng(seed), chessboard() if sheet is None else sheet
        paper = cv2.GaussianBlur(np.pad(30 + 0.75 * sheet, TEXELS, constant_values=221).astype("f4"), (0, 0), 0.8)
        self.lens, self.pictures, self.hands = lens, [], []
        self.mount = pose(0.9, 0.1, 0.5, -120, 5, 95) if fixed else MOUNT
        board, rays = pose(0.02, 0.01, 0.12, 10, 5, 30) if fixed else pose(0.5, 0.05, 0.02, 178, 2, 20), lens.rays(2)
        for _ in range(count):
            turn = pose(0, 0, 0, *random.uniform(-28, 28, 2), random.uniform(-roll, roll))
            T_board_camera = turn @ pose(
                *random.uniform(-0.03, 0.03, 2), -random.uniform(0.42, 0.56) * lens.focal / 720
            )
            along = T_board_camera[:3, :3] @ rays
            hits = (T_board_camera[:2, 3:] - along[:2] * T_board_camera[2, 3] / along[2]) * TEXELS / (SQUARE_M * size)
            x, y = (hits + np.array(paper.shape[::-1])[:, None] / 2).astype("f4").reshape(2, 2 * lens.height, -1)
            grey = cv2.resize(
                cv2.remap(paper, x, y, cv2.INTER_LINEAR, borderValue=120), None, None, 0.5, 0.5, cv2.INTER_AREA
            )
            grey = cv2.GaussianBlur(grey, (0, 0), 0.6) + random.normal(0, 2, grey.shape)
            self.pictures.append(grey.clip(0, 255).astype(np.uint8))
            if fixed:
                hand = self.mount @ np.linalg.inv(board @ T_board_camera)
            else:
                hand = board @ T_board_camera @ np.linalg.inv(self.mount)
            self.hands.append(hand @ pose(*random.normal(0, slop[0], 3), *random.normal(0, slop[1], 3)))

    def write(self, folder):
        """The inputs, and the flag for the lens."""
        (folder / "pictures").mkdir()
        for number, picture in enumerate(self.pictures, 1):
            cv2.imwrite(folder / "pictures" / f"view{number}.png", picture)
        rows = (numbers(hand[:3, 3], rotation(hand).as_rotvec(), separator=",") for hand in self.hands)
        (folder / "robot.csv").write_text("\n".join(["x,y,z,rx,ry,rz", *rows, ""]))
        (folder / "lens.yaml").write_text(self.lens.yaml())
        return [f"tool0={folder / 'robot.csv'}", f"camera={folder / 'pictures'}", "--intrinsics", folder / "lens.yaml"]

    def by_opencv(self):
        """The mount by each of OpenCV's methods, from a 9 by 6 chessboard's corners, found as FastCal finds them."""
        points = SQUARE_M * np.array([[x, y, 0.0] for y in range(6) for x in range(9)])
        turns, shifts = [], []
        for picture in self.pictures:
            corners = cv2.findChessboardCorners(picture, (9, 6))[1]
            smooth = cv2.GaussianBlur(picture.astype("f4"), (0, 0), 1.0)
            corners = cv2.cornerSubPix(smooth, corners, (10, 10), (-1, -1), (3, 40, 0.002))
            _, turn, shift = cv2.solvePnP(points, corners, self.lens.matrix, np.array(self.lens.distortion))
            turns.append(cv2.Rodrigues(turn)[0])
            shifts.append(shift)
        hands, bases, found = np.array(self.hands), np.linalg.inv(self.hands), {}

        def matrix(turn, shift):
            return np.vstack([np.c_[turn, shift], [0, 0, 0, 1]])

        for name in ("Tsai", "Park", "Horaud", "Andreff", "Daniilidis"):
            method = getattr(cv2, f"CALIB_HAND_EYE_{name.upper()}")
            found[name] = matrix(*cv2.calibrateHandEye(hands[:, :3, :3], hands[:, :3, 3], turns, shifts, method=method))
        for name in ("Shah", "Li"):
            method = getattr(cv2, f"CALIB_ROBOT_WORLD_HAND_EYE_{name.upper()}")
            both = cv2.calibrateRobotWorldHandEye(turns, shifts, bases[:, :3, :3], bases[:, :3, 3], method=method)
            found[name] = np.linalg.inv(matrix(*both[2:]))
        return found
