"""What the diagnostics say: the input's record, and a report on each of the three subjects."""

import math
from typing import Any, NamedTuple

from ..gimbal.pipeline import Pipeline

OK, WARN, ERROR = range(3)
_RECENT = 1.0  # seconds for which a rejected sample is a warning


class Report(NamedTuple):
    """One DiagnosticStatus."""

    level: int
    message: str
    values: dict[str, Any]


class InputHealth:
    """Counts samples. Times are monotonic seconds, so that a paused simulation goes stale."""

    def __init__(self, topic: str, timeout: float, now: float) -> None:
        self.topic, self.timeout = topic, timeout
        self.accepted = self.rejected = self.zero_stamps = self.not_unit = 0
        self.accepted_at = self.rejected_at = -math.inf
        self.length = 1.0
        self.last_reason = ""
        self.urdf_error = ""
        """Why the last robot_description was refused, while there is no rig."""
        self._rate = 0.0
        self._window = (now, 0)

    def stale(self, now: float) -> bool:
        """Whether samples have come and stopped."""
        return bool(self.accepted) and now - self.accepted_at > self.timeout

    def level(self, now: float) -> int:
        """The level of `report`, cheaply."""
        if self.urdf_error or self.stale(now):
            return ERROR
        return OK if self.accepted and now - self.rejected_at > _RECENT else WARN

    def report(self, now: float, problem: str, pipeline: Pipeline | None) -> Report:
        """`problem` is what else is known of why no samples come."""
        start, count = self._window
        if now - start >= 0.9:
            self._rate, self._window = (self.accepted - count) / (now - start), (now, self.accepted)
        notes = [problem] if problem else []
        if not self.accepted:
            notes.insert(0, f"waiting for the first sample on {self.topic}")
        elif self.stale(now):
            silence = now - self.accepted_at
            notes.insert(0, f"stale: no sample on {self.topic} for {silence:.1f} s; holding")
        if now - self.rejected_at <= _RECENT:
            notes.append(f"rejecting samples: {self.last_reason}")
        notes = notes or ["receiving"]
        if self.not_unit:
            notes.append(f"quaternions of length {self.length:.4g} are normalised")
        if self.zero_stamps:
            notes.append("some stamps are zero")
        if pipeline and pipeline.clock.on_fallback:
            notes.append("stamps do not advance, so steps are timed by the node's clock")
        values = {
            "topic": self.topic,
            "rate": f"{0.0 if self.stale(now) else self._rate:.1f}",
            "accepted": self.accepted,
            "rejected": self.rejected,
            "last reason": self.last_reason,
            "not unit length": self.not_unit,
            "zero stamps": self.zero_stamps,
            "time jumps": pipeline.clock.jumps if pipeline else 0,
        }
        return Report(self.level(now), "; ".join(notes), values)


def lock_report(pipeline: Pipeline | None) -> Report:
    """WARN inside the lock zone."""
    if pipeline is None or pipeline.command is None:
        return Report(OK, "no command yet", {})
    rig = pipeline.tracker.rig
    distance = rig.lock_distance(pipeline.command.positions)
    pair = " and ".join(rig.chain_names[::2])
    values = {"distance": f"{distance:.6f}", "zone": pipeline.tracker.lock_zone, "joints": pair}
    if pipeline.command.gimbal_lock:
        return Report(WARN, f"{pair} are {distance:.4f} rad from aligned", values)
    return Report(OK, "clear of lock", values)


def tracking_report(pipeline: Pipeline | None) -> Report:
    """WARN while the target is out of reach or a limit binds."""
    if pipeline is None or pipeline.command is None:
        return Report(OK, "no command yet", {})
    command = pipeline.command
    limits = ", ".join(f"{joint} at {limit}" for joint, limit in command.limits)
    causes = [
        "" if command.reachable else "the target is unreachable",
        "unwinding" if command.unwinding else "",
        limits,
    ]
    values = {
        "error": f"{command.error:.6g}",
        "branch": pipeline.tracker.rig.branch(command.positions),
        "unreachable": not command.reachable,
        "limits": limits,
        "mode": pipeline.frames.mode,
    }
    if command.hindered:
        return Report(
            WARN, "; ".join([*filter(None, causes), f"{command.error:.4f} rad off"]), values
        )
    settling = command.error > pipeline.tracker.lock_tolerance + 1e-9
    return Report(OK, "approaching the target" if settling else "on target", values)
