"""One joint's readings on joint_states, in the turn that its commands count in."""

import math
from math import remainder, tau

_ONE_TURN = tau + 0.01  # an encoder that wraps reads no more than this, either way
_OVERSHOOT = 0.25  # radians outside a limit that a joint may really be
_WRAP = tau - 1.0  # a reading that changes by this much at once has wrapped
_LEAP = 0.1  # radians between two readings
_PATIENCE = (0.5, 3.0)  # the least and most seconds of silence before a reading is old


class Encoder:
    """Keeps the latest position of a joint with these limits. Times are seconds."""

    def __init__(self, low: float, high: float) -> None:
        self.position = math.nan
        self.heard_at = -math.inf
        self.returns = (-math.inf, -math.inf)
        """The last two times that the reading leapt away and came straight back."""
        self._low, self._high = low, high
        self._raw = self._before_leap = math.nan
        self._patience = _PATIENCE[0]
        self._wraps = False

    def fresh(self, now: float) -> bool:
        """Whether the latest reading is no older than the driver's own pace explains."""
        return abs(now - self.heard_at) <= self._patience

    def read(self, raw: float, command: float | None, now: float) -> bool:
        """Take a reading, given the last command if there is one. False if it cannot be true."""
        if _WRAP < abs(raw - self._raw) < _ONE_TURN and max(abs(raw), abs(self._raw)) < _ONE_TURN:
            self._wraps = self._wraps or self.fresh(now)
        position = self._in_our_turn(raw, command)
        if self._outside(position) > math.pi:
            return False
        leap = abs(position - self.position)
        if leap > _LEAP:
            if abs(position - self._before_leap) < leap / 3:
                self.returns = (self.returns[1], now)
            self._before_leap = self.position
        if math.isfinite(self.heard_at):
            self._patience = min(max(3 * (now - self.heard_at), _PATIENCE[0]), _PATIENCE[1])
        self._raw, self.position, self.heard_at = raw, position, now
        return True

    def _in_our_turn(self, raw: float, command: float | None) -> float:
        """Many drivers report 0 to 2π, or ±π, whatever they are sent."""
        if abs(raw) > _ONE_TURN:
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
