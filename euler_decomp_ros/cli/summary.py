"""Running totals of a track, in constant memory."""

import math
from collections import defaultdict
from collections.abc import Sequence

from ..gimbal.tracking.tracker import Command


class Errors:
    """The rms and the worst of some angles."""

    def __init__(self) -> None:
        self.count = 0
        self._squares = self._worst = 0.0

    def add(self, error: float) -> None:
        """Count one angle, in radians."""
        self.count += 1
        self._squares += error * error
        if error > self._worst:
            self._worst = error

    def __str__(self) -> str:
        rms = math.sqrt(self._squares / self.count)
        return (
            f"rms {rms:.4g} rad ({math.degrees(rms):.3g} deg), "
            f"worst {self._worst:.4g} rad ({math.degrees(self._worst):.3g} deg)"
        )


class JointMotion:
    """One joint's range, and its speed and acceleration from one command to the next.

    A speed is a move over the time that its command was given. After a gap that is a short step,
    since the joint is sent the whole move at once.
    """

    def __init__(self, position: float) -> None:
        self.velocity = self.acceleration = math.nan  # until there are commands enough to tell
        self.peak_speed = self.peak_acceleration = 0.0
        self.low, self.high = math.inf, -math.inf
        self._position, self._step = position, 0.0

    def stand_still(self) -> None:
        """Take a gap in the commands, in which the joint stops as abruptly as they do."""
        self.add(self._position, self._step)

    def add(self, position: float, step: float) -> None:
        """Take a command. A move that is given no time counts toward the next that is."""
        if step:
            velocity = (position - self._position) / step
            if self._step:
                self.acceleration = 2 * (velocity - self.velocity) / (step + self._step)
                if abs(self.acceleration) > self.peak_acceleration:
                    self.peak_acceleration = abs(self.acceleration)
            if abs(velocity) > self.peak_speed:
                self.peak_speed = abs(velocity)
            self._position, self.velocity, self._step = position, velocity, step
        elif self.low > self.high:  # the first command: nothing says how long it had
            self._position = position
        if position < self.low:
            self.low = position
        if position > self.high:
            self.high = position


class Summary:
    """Takes each command with the time step that it was given."""

    def __init__(self, joints: Sequence[str], initial: Sequence[float]) -> None:
        self.count = 0
        self.motions = [JointMotion(position) for position in initial]
        self._joints, self._errors = joints, Errors()
        self._time = 0.0
        self._spent: defaultdict[str, float] = defaultdict(float)

    def add(self, command: Command, step: float) -> None:
        """Count one command."""
        self.count += 1
        self._time += step
        self._errors.add(command.error)
        for motion, position in zip(self.motions, command.positions):
            motion.add(position, step)
        if command.gimbal_lock:
            self._spent["at gimbal lock"] += step
        if not command.reachable:
            self._spent["out of reach"] += step
        if command.limits:
            self._spent["at limits"] += step
            for joint, limit in command.limits:
                self._spent[f"  {joint} at {limit}"] += step

    def stand_still(self) -> None:
        """Count a gap in the commands."""
        for motion in self.motions:
            motion.stand_still()

    def lines(self, span: float | None = None) -> list[str]:
        """The summary as text. `span` is the recording's seconds; by default, the steps' sum."""
        span = self._time if span is None else span
        lines = [f"commands: {self.count} over {span:.3f} s", f"error: {self._errors}"]
        lines += [
            f"{joint}: {motion.low:.3f} to {motion.high:.3f} rad, "
            f"peak speed {motion.peak_speed:.3f} rad/s, "
            f"peak acceleration {motion.peak_acceleration:.3f} rad/s^2"
            for joint, motion in zip(self._joints, self.motions)
        ]
        headings = ["at gimbal lock", "out of reach", "at limits"]
        whole = max(span, self._time) or 1.0
        for name in headings + sorted(self._spent.keys() - set(headings)):
            seconds = self._spent[name]
            lead = "time " if name in headings else ""
            lines.append(f"{lead}{name}: {seconds:.3f} s ({seconds / whole:.1%})")
        return lines
