"""Makes states/. It must be run with the package of commit 277eb0c, which writes state format 1.

The files stand for what users have stored, so they are never made again: a later format gets files of its own.
"""

import gzip
import pickle
import sys
from pathlib import Path

from rigs import STORED

FORMAT_1 = b"FASTCAL\n" + (1).to_bytes(8, "little")


def main(folder: Path) -> None:
    for name, rig in STORED.items():
        calibrator = rig.calibrator()
        calibrator.add_poses(rig.poses(0.0, rig.saved_at_s))
        if not calibrator.save().startswith(FORMAT_1):
            sys.exit("This build does not write state format 1: use commit 277eb0c.")
        kind, stored = ("pickle", pickle.dumps(calibrator)) if name == "pickled" else ("state", calibrator.save())
        (folder / f"{name}.{kind}.gz").write_bytes(gzip.compress(stored, mtime=0))
        (folder / f"{name}.json").write_text(calibrator.result().to_json())


if __name__ == "__main__":
    main(Path(__file__).with_name("states"))
