"""Running totals of a track, in constant memory."""

import math
from collections import defaultdict
from collections.abc import Sequence

from ..gimbal.tracking.tracker import Command


class Summary:
    """Takes each command with the time step that it was given."""

    def __init__(self, joints: Sequence[str], initial: Sequence[float]) -> None:
        self.count = 0
        self._joints, self._last = joints, initial
        self._time = self._squares = self._worst = 0.0
        self._peaks = [0.0] * len(joints)
        self._lows, self._highs = [math.inf] * len(joints), [-math.inf] * len(joints)
        self._spent: defaultdict[str, float] = defaultdict(float)

    def add(self, command: Command, step: float) -> None:
        """Count one command."""
        self.count += 1
        self._time += step
        if command.error:
            self._squares += command.error**2
            self._worst = max(self._worst, command.error)
        for k, position in enumerate(command.positions):
            if step and abs(position - self._last[k]) > self._peaks[k] * step:
                self._peaks[k] = abs(position - self._last[k]) / step
            if position < self._lows[k]:
                self._lows[k] = position
            if position > self._highs[k]:
                self._highs[k] = position
        self._last = command.positions
        if command.gimbal_lock:
            self._spent["at gimbal lock"] += step
        if not command.reachable:
            self._spent["out of reach"] += step
        if command.limits:
            self._spent["at limits"] += step
            for joint, limit in command.limits:
                self._spent[f"  {joint} at {limit}"] += step

    def lines(self) -> list[str]:
        """The summary as text."""
        rms = math.sqrt(self._squares / self.count)
        lines = [
            f"commands: {self.count} over {self._time:.3f} s",
            f"error: rms {rms:.4g} rad ({math.degrees(rms):.3g} deg), "
            f"worst {self._worst:.4g} rad ({math.degrees(self._worst):.3g} deg)",
        ]
        lines += [
            f"{joint}: {low:.3f} to {high:.3f} rad, peak speed {peak:.3f} rad/s"
            for joint, low, high, peak in zip(self._joints, self._lows, self._highs, self._peaks)
        ]
        headings = ["at gimbal lock", "out of reach", "at limits"]
        for name in headings + sorted(self._spent.keys() - set(headings)):
            seconds = self._spent[name]
            lead = "time " if name in headings else ""
            lines.append(f"{lead}{name}: {seconds:.3f} s ({seconds / (self._time or 1):.1%})")
        return lines
