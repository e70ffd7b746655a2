"""One joint's readings on joint_states, in the turn that its commands count in."""

import math
from math import remainder, tau

_RANGES = ((-0.01, tau + 0.01), (-math.pi - 0.01, math.pi + 0.01))  # of encoders that wrap
_OVERSHOOT = 0.25  # radians outside a limit that a joint may really be
_TOP_SPEED = 20.0  # rad/s, of any joint
_STIR, _LEAP = 0.01, 0.1  # radians between two readings
_PATIENCE = (0.5, 3.0)  # the least and most seconds of silence before a reading is old
_SHORT_GAP = 0.15  # seconds between readings that is only jitter, at any rate
_NEAR = 0.5  # radians by which a joint that follows may trail its command


class Encoder:
    """Keeps the latest position of a joint with these limits. Times are seconds."""

    def __init__(self, low: float, high: float) -> None:
        self.position = math.nan
        self.heard_at = self.stirred_at = -math.inf
        self.returns = (-math.inf, -math.inf)
        """The last two times that the reading leapt away and came straight back."""
        self._low, self._high = low, high
        self._raw = self._before_leap = math.nan
        self._patience, self._interval = _PATIENCE[0], math.inf
        self._wraps = False

    def fresh(self, now: float) -> bool:
        """Whether the latest reading is no older than the driver's own pace explains."""
        return abs(now - self.heard_at) <= self._patience

    def interrupt(self) -> None:
        """Do not take a leap from the last reading to the next for a wrap."""
        self._raw = math.nan

    def read(self, raw: float, command: float | None, now: float) -> bool:
        """Take a reading, given the last command if there is one. False if it cannot be true."""
        if abs(raw - self._raw) > math.pi:
            self._wraps |= self._crossed_seam(raw, command, now - self.heard_at)
        position = self._in_our_turn(raw, command)
        if self._outside(position) > math.pi:
            return False
        leap = abs(position - self.position)
        if leap > _STIR:
            self.stirred_at = now
        if leap > _LEAP:
            if abs(position - self._before_leap) < leap / 3:
                self.returns = (self.returns[1], now)
            self._before_leap = self.position
        if math.isfinite(self.heard_at):
            self._interval = now - self.heard_at
            self._patience = min(max(3 * self._interval, _PATIENCE[0]), _PATIENCE[1])
        self._raw, self.position, self.heard_at = raw, position, now
        return True

    def _crossed_seam(self, raw: float, command: float | None, seconds: float) -> bool:
        """Whether the reading went from one end of a range to the other."""
        least, most = sorted((raw, self._raw))
        ranges = [(low, high) for low, high in _RANGES if low < least and most < high]
        if seconds < min(max(3 * self._interval, _SHORT_GAP), _PATIENCE[0]):
            travel = tau - (most - least)
            return bool(ranges) and travel < min(_TOP_SPEED * seconds, 1.0) + _LEAP
        # Across a gap it may be a driver that has restarted, with the joint really a turn away.
        # So the joint must have been sent over the seam, and read as if it had followed.
        if command is None or abs(abs(raw - command) - tau) > _NEAR:
            return False
        return any(not low + 0.02 < command < high - 0.02 for low, high in ranges)

    def _in_our_turn(self, raw: float, command: float | None) -> float:
        """Many drivers report 0 to 2π, or ±π, whatever they are sent."""
        if not _RANGES[1][0] < raw < _RANGES[0][1]:
            self._wraps = False
            return raw
        position = raw
        if self._wraps and command is not None:
            position = command + remainder(raw - command, tau)
        if self._outside(position) > _OVERSHOOT:
            position = min(position, position - tau, position + tau, key=self._outside)
            self._wraps = self._wraps or position != raw
        return position

    def _outside(self, position: float) -> float:
        return max(self._low - position, position - self._high, 0.0)
