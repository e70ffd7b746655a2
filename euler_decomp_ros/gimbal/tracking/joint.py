"""One joint's limits of position, speed and acceleration, as the velocities open to it in a step.

A joint's velocity in a step is the distance that it moves, over the step. From one step to the
next that changes by at most the acceleration limit times `time_to_change`.
"""

from math import inf, sqrt
from typing import NamedTuple

SURE_SHARE = 0.5
"""The share of its acceleration that a joint can count on, however uneven the coming steps."""


def time_to_change(step: float, last_step: float) -> float:
    """The lesser of this step and the time between the middles of the two."""
    return step if step <= last_step else 0.5 * (step + last_step)


def approach(distance: float, braking: float, step: float) -> float:
    """The highest velocity toward a point from which braking in such steps ends on it."""
    size = abs(distance)
    if size <= braking * step * step:
        return distance / step
    half = 0.5 * braking * step
    return 2.0 * braking * distance / (half + sqrt(half * half + 2.0 * braking * size))


class Joint(NamedTuple):
    """Limits in radians and seconds. Any may be infinite."""

    low: float = -inf
    high: float = inf
    speed: float = inf
    acceleration: float = inf

    def window(
        self, position: float, velocity: float, step: float, change_time: float, speed: float
    ) -> tuple[float, float]:
        """The least and greatest legal velocities for a step above zero, at up to `speed`."""
        return (
            -self._most(position - self.low, -velocity, step, change_time, speed),
            self._most(self.high - position, velocity, step, change_time, speed),
        )

    def _most(
        self, room: float, velocity: float, step: float, change_time: float, speed: float
    ) -> float:
        """The greatest velocity toward a stop that is `room` away."""
        room, change = max(room, 0.0), self.acceleration * change_time
        if change == inf:
            return min(speed, room / step)
        most = min(velocity + change, speed, self.speed_to_stop(room, step))
        slowest = velocity - change
        if most >= slowest:
            return most
        # A limit was lowered in mid-move. Speed gives way first, and acceleration only to the stop.
        needed = velocity * velocity / (2.0 * room) if room else inf
        return min(slowest, max(velocity - needed * step, 0.0))

    def speed_to_stop(self, room: float, step: float) -> float:
        """The highest speed in this step after which the joint can surely stop within `room`."""
        if room == inf:
            return inf
        braking = SURE_SHARE * self.acceleration
        return 2.0 * room / (step + sqrt(step * step + 2.0 * room / braking))
