"""The motion to record for calibration: each joint swings gently, in its own time."""

import math
from collections.abc import Sequence

from ...solver.results import Values
from ..rig import Rig

# A slow swing shows a joint's axis, and a quick ripple shows delay. No two periods, in seconds,
# are in a simple ratio, so the joints keep meeting in new poses.
_PERIODS = ((13.1, 3.7), (17.3, 4.7), (10.3, 2.9))
_SHARES = (0.88, 0.12)

_RANGE_USED = 0.8
_REACH = 1.2  # rad each way, between two limits
_OPEN_REACH = 0.6  # rad each way, where no limit says how far is safe
_TOP_SPEED = 1.2  # rad/s
_TOP_ACCELERATION = 2.0  # rad/s²
_STEADY = 2 / 3  # the share of speed and acceleration for swinging; the rest is for setting off
_SLOWEST_PACE = 0.5  # any slower, and a minute would hold too few swings


class Sweep:
    """A smooth, endless motion that shows a rig's axes and delay within a minute.

    It begins at rest at `start`, one position a joint in radians. Each joint then swings near
    there, in the middle 80% of its range, at up to half its speed and acceleration limits. It
    swings at most 1.2 rad each way, or 0.6 rad if it lacks a position limit.

        >>> sweep = Sweep(Rig("zyx"), [0.0, 0.2, 0.0])
        >>> sweep.positions(0.0)
        (0.0, 0.2, 0.0)
    """

    def __init__(self, rig: Rig, start: Sequence[float]) -> None:
        self._swings = [_Swing(rig, joint, position) for joint, position in enumerate(start)]
        # One pace for all, since paces of their own could bring two joints into step.
        pace = max(min(1.0, *(swing.fastest_pace() for swing in self._swings)), _SLOWEST_PACE)
        for swing in self._swings:
            swing.plan(pace)

    def positions(self, elapsed_seconds: float) -> Values:
        """Where the joints should be, in radians, this long after the start."""
        return tuple(swing.position(max(elapsed_seconds, 0.0)) for swing in self._swings)


class _Swing:
    """One joint's part: two sines about a centre, faded in from the start."""

    def __init__(self, rig: Rig, joint: int, start: float) -> None:
        low, high = rig.min_position[joint], rig.max_position[joint]
        bounded = math.isfinite(high - low)
        margin = (1 - _RANGE_USED) / 2 * (high - low if bounded else 2 * _OPEN_REACH)
        self._low, self._high, self._start = low + margin, high - margin, float(start)
        self._reach = min((self._high - self._low) / 2, _REACH if bounded else _OPEN_REACH)
        self._speed = min(rig.max_velocity[joint] / 2, _TOP_SPEED)
        self._acceleration = min(rig.max_acceleration[joint] / 2, _TOP_ACCELERATION)
        self._rates = [math.tau / period for period in _PERIODS[joint]]

    def fastest_pace(self) -> float:
        """The factor on the rates at which the whole reach uses all that swinging may."""
        if not self._reach:
            return math.inf
        return min(self._room(1), math.sqrt(self._room(2)))

    def plan(self, pace: float) -> None:
        """Adopt `pace`, shorten the reach if that is too fast, and time the fade."""
        self._rates = [pace * rate for rate in self._rates]
        if self._reach:
            self._reach *= min(1.0, self._room(1), self._room(2))
        centre = min(max(self._start, self._low + self._reach), self._high - self._reach)
        self._shift = centre - self._start
        # Over T seconds, the fade's slope peaks at 1.875 / T and its curvature under 5.8 / T².
        distance = abs(self._shift) + self._reach
        spare_speed = self._speed - self._peak(1)
        spare_acceleration = self._acceleration - self._peak(2)
        self._fade = max(
            3.0,
            1.875 * distance / spare_speed,
            math.sqrt(5.8 * distance / (spare_acceleration / 2)),
            2 * 1.875 * self._peak(1) / (spare_acceleration / 2),
        )

    def position(self, time: float) -> float:
        done = min(time / self._fade, 1.0)
        fade = done**3 * (10 - 15 * done + 6 * done**2)
        wave = sum(share * math.sin(rate * time) for share, rate in zip(_SHARES, self._rates))
        return self._start + fade * (self._shift + self._reach * wave)

    def _peak(self, order: int) -> float:
        """The top speed (order 1) or acceleration (order 2) once faded in."""
        return self._reach * sum(s * rate**order for s, rate in zip(_SHARES, self._rates))

    def _room(self, order: int) -> float:
        """How many times that peak fits in what swinging may use."""
        return _STEADY * (self._speed, self._acceleration)[order - 1] / self._peak(order)
