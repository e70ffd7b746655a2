"""The input's record: what came, what was refused, and how long ago."""

import math

from ..report import ERROR, OK, WARN

RECENT = 1.0
"""Seconds for which a rejected sample is a warning."""


class InputRecord:
    """Counts samples. Times are seconds of wall time, so that a paused simulation goes stale."""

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

    def reject(self, reason: str, now: float) -> None:
        """Count a bad sample."""
        self.rejected += 1
        self.rejected_at, self.last_reason = now, reason

    def stale(self, now: float) -> bool:
        """Whether samples have come and stopped."""
        return bool(self.accepted) and now - self.accepted_at > self.timeout

    def level(self, now: float) -> int:
        """How the input stands, by its counts and times alone."""
        if self.urdf_error or self.stale(now):
            return ERROR
        return OK if self.accepted and now - self.rejected_at > RECENT else WARN

    def rate(self, now: float) -> float:
        """Samples a second, over about the last second."""
        start, count = self._window
        if now - start >= 0.9:
            self._rate, self._window = (self.accepted - count) / (now - start), (now, self.accepted)
        return 0.0 if self.stale(now) else self._rate
