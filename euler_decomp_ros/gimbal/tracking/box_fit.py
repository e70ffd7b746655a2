"""The pose with the least orientation error inside a box of joint angles.

The best pose has no joint at a bound (a closed-form solution), one (a two-axis problem), or two
or more (a one-axis problem, clamped). Each has a closed form, so the search is exact and does
not slow down near lock as coordinate descent does.
"""

import math
from collections.abc import Iterator, Sequence
from math import remainder, tau
from typing import NamedTuple

import numpy as np

from ...solver.half_angles import TwoAxes
from ...solver.quaternion import Quaternion, about, inverse, multiply
from ..rig import Rig

Pose = Sequence[float]
"""Three angles about `Rig.chain`."""

_ROUNDING = 1e-12


class Box(NamedTuple):
    """Bounds on each of three angles; they may be infinite, or equal."""

    low: Pose
    high: Pose

    def around(self, pose: Pose, reach: Pose) -> "Box":
        """The part of this box within `reach` of `pose`."""
        return Box(
            [max(low, p - r) for low, p, r in zip(self.low, pose, reach)],
            [min(high, p + r) for high, p, r in zip(self.high, pose, reach)],
        )

    def holds(self, pose: Pose, margin: float = _ROUNDING) -> bool:
        """Whether `pose` is inside, or no more than `margin` outside."""
        return all(lo - margin <= p <= hi + margin for lo, p, hi in zip(self.low, pose, self.high))

    def clamp(self, pose: Pose) -> Pose:
        """Each angle moved to its nearest bound, if it is outside."""
        return [min(max(p, low), high) for low, p, high in zip(self.low, pose, self.high)]

    def place(self, pose: Pose, near: Pose) -> Pose | None:
        """`pose` at the turns inside the box that are nearest to `near`, if it has any."""
        placed = []
        for low, angle, high, reference in zip(self.low, pose, self.high, near):
            angle = reference + remainder(angle - reference, tau)
            if angle < low - _ROUNDING:
                angle += tau * math.ceil((low - _ROUNDING - angle) / tau)
            elif angle > high + _ROUNDING:
                angle -= tau * math.ceil((angle - high - _ROUNDING) / tau)
            if not low - _ROUNDING <= angle <= high + _ROUNDING:
                return None
            placed.append(min(max(angle, low), high))
        return placed

    def bounds(self, joint: int) -> set[float]:
        """The bounds that keep this joint from some angle."""
        low, high = self.low[joint], self.high[joint]
        return {low, high} if high - low < tau else set()


class Fit(NamedTuple):
    """A pose, and its error in radians."""

    pose: Pose
    error: float


class BoxFitter:
    """Fits one rig."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        axes = [np.array(axis) for axis in rig.chain]
        self._outer, self._inner = TwoAxes(axes[:2]), TwoAxes(axes[1:])

    def fit(self, target: Quaternion, box: Box, near: Pose) -> Fit:
        """The best pose in `box`. Of equally good ones, that closest to `near`."""
        fixed = [joint for joint in range(3) if box.low[joint] == box.high[joint]][:1]
        found: list[Fit] = []
        if not fixed:
            plus, minus, miss, *_ = self._rig.form.solve(target)
            found = [Fit(pose, miss) for p in (plus, minus) if (pose := box.place(p, near))]
        if not found:
            faces = [
                (self._face(target, joint, bound, near), joint)
                for joint in fixed or range(3)
                for bound in box.bounds(joint)
            ]
            # The error on a whole face is a floor for its edges, so most are never tried.
            for face, joint in sorted(faces, key=lambda entry: entry[0].error):
                if found and face.error > min(fit.error for fit in found) + _ROUNDING:
                    break
                if pose := box.place(face.pose, near):
                    found.append(Fit(pose, face.error))
                else:
                    found += self._edges(target, box, near, joint, face.pose[joint])
        least = min(fit.error for fit in found) + _ROUNDING
        return min((f for f in found if f.error <= least), key=lambda f: math.dist(f.pose, near))

    def _face(self, target: Quaternion, joint: int, angle: float, near: Pose) -> Fit:
        """The best pose with one joint at `angle` and the others free."""
        if joint == 1:
            first, last, miss = self._rig.form.with_middle(target, angle, near[0])
            return Fit((first, angle, last), miss)
        undo = about(self._rig.chain[joint], -angle)
        if joint == 0:
            middle, last, miss = self._inner.nearest(multiply(undo, target))
            return Fit((angle, middle, last), abs(miss))
        first, middle, miss = self._outer.nearest(multiply(target, undo))
        return Fit((first, middle, angle), abs(miss))

    def _edges(
        self, target: Quaternion, box: Box, near: Pose, joint: int, angle: float
    ) -> Iterator[Fit]:
        """The best pose on each edge of a face."""
        for other in {0, 1, 2} - {joint}:
            free = 3 - joint - other
            for bound in box.bounds(other):
                pose = list(box.clamp(near))
                pose[joint], pose[other] = angle, bound
                pose[free] = self._best_angle(target, pose, free)
                if not (placed := box.place(pose, near)):
                    pose[free] = min(
                        (abs(remainder(b - pose[free], tau)), b) for b in box.bounds(free)
                    )[1]
                yield Fit(placed or pose, self._rig.error(pose, target))

    def _best_angle(self, target: Quaternion, pose: Pose, free: int) -> float:
        chain = self._rig.chain
        for joint in range(free):
            target = multiply(inverse(about(chain[joint], pose[joint])), target)
        for joint in range(2, free, -1):
            target = multiply(target, inverse(about(chain[joint], pose[joint])))
        x, y, z = chain[free]
        return 2.0 * math.atan2(target[0] * x + target[1] * y + target[2] * z, target[3])
