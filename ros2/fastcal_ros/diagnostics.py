"""What /diagnostics says."""

# mypy: disable-error-code="import-not-found"

import fastcal
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from .topic import SensorTopic

# Of motion after a change is noticed. The estimate may settle again in seconds, sooner than anyone would look.
_CHANGE_NOTICE_S = 60.0

_LEVELS = {"converged": DiagnosticStatus.OK, "inconsistent": DiagnosticStatus.ERROR}
# Frames that are dropped only slow the estimate down.
_OF_FRAMES = {
    "frames_dropped": DiagnosticStatus.OK,
    "warming_up": DiagnosticStatus.WARN,
    "no_odometry": DiagnosticStatus.ERROR,
}


def _status(level: bytes, notes: list[str], values: dict[str, object]) -> DiagnosticStatus:
    pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
    return DiagnosticStatus(level=level, message="; ".join(notes), values=pairs)


def _by_code(diagnostics: list[fastcal.Diagnostic]) -> dict[str, object]:
    """Keys such as "diagnostic.poor_agreement", with the severity before each message."""
    messages: dict[str, list[str]] = {}
    for one in diagnostics:
        messages.setdefault(f"diagnostic.{one.code}", []).append(f"{one.severity}: {one.message}")
    return {key: "; ".join(texts) for key, texts in messages.items()}


def describe_change(change: fastcal.Change) -> str:
    who = change.moved or "the sensor or the reference"
    # The size leaves out what the motion since has not shown.
    size = f"at least {change.translation_m:.3f} m and {change.rotation_deg:.2f} deg"
    return f"{who} moved by {size} at {change.time:.1f} s"


def sensor_status(
    estimate: fastcal.Estimate, topics: tuple[SensorTopic, SensorTopic], tf: str, diagnostics: list[fastcal.Diagnostic]
) -> DiagnosticStatus:
    """`topics` are the reference's and the sensor's; `tf` says whether its transform is being broadcast."""
    level = _LEVELS.get(estimate.status, DiagnosticStatus.WARN)
    notes: list[str] = [estimate.status]
    if estimate.changes and estimate.time - estimate.changes[-1].detected_at < _CHANGE_NOTICE_S:
        level = max(level, DiagnosticStatus.WARN)
        notes.append(describe_change(estimate.changes[-1]))
    held = ", ".join(estimate.describe_held())
    if held and estimate.is_trustworthy:
        notes.append(
            f"not estimated, and held at {'the guess' if 'guess' in topics[1].source.known else 'zero'}: {held}"
        )
    for one in diagnostics:
        if any(one.sensor == topic.source.name for topic in topics) and one.code in _OF_FRAMES:
            level = max(level, _OF_FRAMES[one.code])
            notes.append(one.message)
    for topic in topics:
        if wrong := topic.wrong_frame():
            level = max(level, DiagnosticStatus.WARN)
            notes.append(wrong)
        if trouble := topic.trouble():
            level = DiagnosticStatus.STALE
            notes.append(trouble)
    values = {
        "status": estimate.status,
        "translation": " ".join(f"{value:.6f}" for value in estimate.translation),
        "quaternion_xyzw": " ".join(f"{value:.9f}" for value in estimate.quaternion_xyzw),
        "time_offset": f"{estimate.time_offset:.6f}",
        "scale": f"{estimate.scale:.6g}",
        "held": held,
        "changes": len(estimate.changes),
        "last_change": describe_change(estimate.changes[-1]) if estimate.changes else "",
        "tf": tf,
        **_by_code([one for one in diagnostics if one.sensor == estimate.name]),
    }
    return _status(level, notes, values)


def rig_status(topics: list[SensorTopic], result: fastcal.Result, save_fault: str) -> DiagnosticStatus:
    """The inputs, the estimator's diagnostics and the state file."""
    notes = [note for topic in topics if (note := topic.wrong_frame())]
    level = DiagnosticStatus.WARN if notes else DiagnosticStatus.OK
    if save_fault:
        level = DiagnosticStatus.ERROR
        notes.insert(0, save_fault)
    values: dict[str, object] = {f"{topic.source.name}.messages": topic.received for topic in topics}
    values |= {f"warning.{number}": text for number, text in enumerate(result.warnings, 1)}
    values |= _by_code(result.diagnostics)
    return _status(level, notes or ["running"], values)
