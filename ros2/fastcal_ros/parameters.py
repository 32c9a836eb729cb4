"""The node's parameters, read once at start."""

# mypy: disable-error-code="import-not-found"

import math
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import fastcal
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.validate_topic_name import validate_topic_name


@dataclass(frozen=True)
class Input:
    name: str
    topic: str
    frame: str
    known: dict[str, Any]
    """The keywords of `Calibrator.add_sensor` that were given."""
    was_found: bool = False
    """Among the topics, and not in the parameters. Only such an input has the next two."""
    lenses: list[fastcal.CameraLens] = field(default_factory=list)
    forces_topic: str = ""


@dataclass(frozen=True)
class Parameters:
    inputs: list[Input]
    """The reference first. Empty when the node is to find them."""
    ignored: list[str]
    options: fastcal.Options
    broadcast_tf: bool
    state_file: Path | None
    save_every_s: float
    diagnostics_every_s: float


def _declare(node: Node, name: str, kind: type, default: Any = None) -> Any:
    """Unlike ROS's own typing, this takes 1 for 1.0, and lets a parameter stay unset."""
    value = node.declare_parameter(name, default, ParameterDescriptor(read_only=True, dynamic_typing=True)).value
    if value is None or type(value) is kind or (kind, type(value)) == (float, int):
        return value
    raise fastcal.Error(f"the parameter {name} must be of type {kind.__name__}, not {value!r}")


def _period(node: Node, name: str, default: float) -> float:
    seconds: float = _declare(node, name, float, default)
    if not 0 < seconds < math.inf:
        raise fastcal.Error(f"the parameter {name} must be above zero, not {seconds}")
    return seconds


def _input(node: Node, name: object, is_reference: bool) -> Input:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name):
        raise fastcal.Error(f"the name {name!r} must be letters, digits and _; set inputs.NAME.frame for its frame id")
    prefix = f"inputs.{name}"
    topic = _declare(node, f"{prefix}.topic", str)
    if not topic:
        raise fastcal.Error(f"the parameter {prefix}.topic is not set")
    validate_topic_name(topic)
    kinds = {} if is_reference else {"guess": list, "time_offset": float, "scale": float, "memory_s": float}
    known = {
        key: value for key, kind in kinds.items() if (value := _declare(node, f"{prefix}.{key}", kind)) is not None
    }
    if not all(type(number) in (int, float) for number in known.get("guess", [])):
        raise fastcal.Error(f"the parameter {prefix}.guess must be a list of numbers")
    return Input(name, topic, _declare(node, f"{prefix}.frame", str, name), known)


def _default_state_file(node: Node) -> str:
    home = os.environ.get("ROS_HOME") or "~/.ros"
    return f"{home}/fastcal{node.get_fully_qualified_name()}.state"


def _refuse_unknown(node: Node) -> None:
    """A misspelt guess would otherwise be dropped in silence. Other names may be meant for other nodes."""
    for name in node._parameter_overrides:
        if name.startswith(("inputs.", "options.")) and not node.has_parameter(name):
            raise fastcal.Error(f"the parameter {name} is unknown, or is about no sensor listed in 'sensors'")


def read_parameters(node: Node) -> Parameters:
    """Raises `fastcal.Error` for a parameter that is missing or wrong."""
    reference, names = _declare(node, "reference", str), _declare(node, "sensors", list)
    if bool(reference) != bool(names):
        raise fastcal.Error("set the parameters 'reference' (a name) and 'sensors' (a list of names), or neither")
    names = [reference, *names] if reference else []
    if len(set(names)) < len(names):
        raise fastcal.Error("the reference and the sensors must all have different names")

    defaults = fastcal.Options().as_dict()
    values = {name: _declare(node, f"options.{name}", type(value), value) for name, value in defaults.items()}
    state_file = _declare(node, "state_file", str, _default_state_file(node))
    parameters = Parameters(
        inputs=[_input(node, name, is_reference=name == reference) for name in names],
        ignored=[str(name) for name in _declare(node, "ignore", list) or []],
        options=fastcal.Options(**values),
        broadcast_tf=_declare(node, "broadcast_tf", bool, False),
        state_file=Path(state_file).expanduser() if state_file else None,
        save_every_s=_period(node, "save_every_s", 30.0),
        diagnostics_every_s=_period(node, "diagnostics_every_s", 1.0),
    )
    _refuse_unknown(node)
    return parameters
