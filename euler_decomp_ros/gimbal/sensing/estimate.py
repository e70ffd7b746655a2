"""The orientation to aim by: the body's, smoothed, predicted and held still in a deadband."""

import math

from ...solver.quaternion import IDENTITY, Quaternion, angle_between, slerp

_FASTEST = 35.0  # rad/s; a faster turn is a jump


class Estimator:
    """Turns the body's samples into the orientation to aim by. Times are integer nanoseconds."""

    def __init__(self, smoothing: float, deadband: float, horizon: float) -> None:
        self.retune(smoothing, deadband, horizon)
        self.reset()

    def retune(self, smoothing: float, deadband: float, horizon: float) -> None:
        """Adopt new settings."""
        self._smoothing, self._deadband, self._horizon = smoothing, deadband, horizon
        self.active = bool(smoothing or deadband or horizon)

    def reset(self) -> None:
        """Forget the history."""
        self._before = self._body = IDENTITY
        self._stamp = self._arrival = 0
        self._period = 0.0
        self._aim: Quaternion | None = None
        self._fresh = True

    def add(self, body: Quaternion, stamp: int, arrival: int) -> None:
        """Take a sample."""
        period = 0.0 if self._fresh else 1e-9 * (stamp - self._stamp or arrival - self._arrival)
        self._period = period if angle_between(self._body, body) < _FASTEST * period else 0.0
        self._before, self._body, self._fresh = self._body, body, False
        self._stamp, self._arrival = stamp, arrival

    def at(self, now: int | None, step: float) -> Quaternion:
        """The orientation to aim by, for a command that is given `step` seconds."""
        goal = self._body
        if self._horizon and self._period:
            age = 0.0 if now is None else min(1e-9 * (now - self._arrival), 2 * self._period)
            goal = slerp(self._before, goal, 1 + (self._horizon + age) / self._period)
        if self._aim is not None:
            angle = angle_between(self._aim, goal)
            share = 1 - self._deadband / angle if angle > self._deadband else 0.0
            if self._smoothing:
                share *= -math.expm1(-step / self._smoothing)
            goal = slerp(self._aim, goal, share)
        self._aim = goal
        return goal
