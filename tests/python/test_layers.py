"""The tree shows the layers: no include runs against them."""

import graphlib
import re
from pathlib import Path

SOURCE = Path(__file__).parents[2] / "src"
CORE = re.search(r"set\(layers (.*)\)", (SOURCE / "CMakeLists.txt").read_text()).group(1).split()
OUTER = re.search(r"set\(io_layers (.*)\)", (SOURCE / "io.cmake").read_text()).group(1).split()
LAYERS = [*CORE, "sim", *OUTER]


def includes():
    for path in SOURCE.rglob("*.[ch]pp"):
        for included in re.findall(r'#include "(.*)"', path.read_text()):
            if not included.startswith("fastcal/"):
                yield path.relative_to(SOURCE), Path(included)


def test_src_holds_only_the_layers():
    assert {path.name for path in SOURCE.iterdir()} == {*LAYERS, "CMakeLists.txt", "io.cmake"}


def test_a_layer_includes_only_itself_and_those_before_it():
    wrong = [pair for pair in includes() if LAYERS.index(pair[1].parts[0]) > LAYERS.index(pair[0].parts[0])]
    assert not wrong


def test_no_folders_include_each_other():
    """A layer's own files may use its folders and be used by them, but those folders have an order too."""
    uses = {}
    for path, included in includes():
        if len(path.parts) > 2 and len(included.parts) > 2 and path.parts[:2] != included.parts[:2]:
            uses.setdefault(path.parts[:2], set()).add(included.parts[:2])
    assert ("read", "text") in graphlib.TopologicalSorter(uses).static_order()


def test_only_the_list_of_kinds_names_a_kind():
    def kind(path):
        in_folder = path.parts[0] == "measurements" and len(path.parts) > 2
        return path.parts[1] if in_folder and path.parts[1] != "common" else None

    outsiders = {path.stem for path, included in includes() if kind(included) not in (None, kind(path))}
    assert outsiders == {"kinds"}
