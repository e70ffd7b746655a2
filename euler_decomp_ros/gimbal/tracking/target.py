"""A target as the joints see it: the error of a pose, and the best pose with some joints held.

All is in the terms of `solver/half_angles.py`, where a rotation is two complex numbers u and v.
The cosine of half a pose's error is Re(ū u′ + v̄ v′), in which the primed ones are the pose's.
That is linear in the sine and cosine of each half angle, so each fit has a closed form.
"""

from cmath import phase, rect
from collections.abc import Sequence
from math import asin, atan2, cos, dist, hypot, remainder, sin, sqrt, tau

from ...solver.half_angles import Branches
from ...solver.quaternion import Quaternion
from ..rig import Rig
from .box import Pose

Held = Sequence[float | None]
"""For each joint, the angle at which it is held, or None if it is free."""


class Target:
    """One orientation, for one rig. `branches` is what `ThreeAxes.solve` gives for it."""

    __slots__ = ("_form", "_rolls_freely", "_u", "_v", "branches", "quaternion")

    def __init__(self, rig: Rig, quaternion: Quaternion, branches: Branches | None = None) -> None:
        self._form, self._rolls_freely = rig.form, len(rig.axes) == 2
        self.quaternion, self.branches = quaternion, branches or rig.form.solve(quaternion)
        self._u, self._v = rig.form.split(quaternion)

    @property
    def lock_distance(self) -> float:
        """The angle between the lines of the first axis and the last one."""
        return 2.0 * asin(sqrt(min(self.branches[4:])))

    @property
    def lock_sense(self) -> float:
        """1 if the first and last axes point more the same way than opposite ways, or else −1."""
        return 1.0 if abs(self._u) > abs(self._v) else -1.0

    def solutions(self, near: Pose) -> tuple[Pose, Pose]:
        """Both branches at the turns nearest to a pose, and the nearer one first."""
        first, middle, last = near
        plus, minus = self.branches[:2]
        plus = (
            first + remainder(plus[0] - first, tau),
            middle + remainder(plus[1] - middle, tau),
            last + remainder(plus[2] - last, tau),
        )
        minus = (
            first + remainder(minus[0] - first, tau),
            middle + remainder(minus[1] - middle, tau),
            last + remainder(minus[2] - last, tau),
        )
        if self._rolls_freely:
            swap = dist(minus[:2], near[:2]) < dist(plus[:2], near[:2])
        else:
            swap = dist(minus, near) < dist(plus, near)
        return (minus, plus) if swap else (plus, minus)

    def rig_error(self, pose: Pose) -> float:
        """As `error`, but of pointing alone for a rig of two joints."""
        if self._rolls_freely:
            pose = self.best_with((pose[0], pose[1], None), pose)
        return self.error(pose)

    def error(self, pose: Pose) -> float:
        """Radians from a pose to the target."""
        first, middle, last = pose
        u, v = self._form.middle(middle)
        u, v = u * rect(1.0, 0.5 * (first + last)), v * rect(1.0, 0.5 * (first - last))
        chord = hypot(abs(u - self._u), abs(v - self._v))
        if chord > 1.414:  # the other sign of the quaternion may be nearer
            chord = min(chord, hypot(abs(u + self._u), abs(v + self._v)))
        return 4.0 * asin(0.5 * chord)

    def downhill(self, pose: Pose) -> Pose:
        """For each joint, a number with the sign of the way in which it would lessen the error."""
        first, middle, last = pose
        cos_d, sin_d, cos_s, sin_s = self._form.sines
        half = 0.5 * (middle - self._form.aligned_at)
        s, c = sin(half), cos(half)
        u = self._u * rect(1.0, -0.5 * (first + last))
        v = self._v * rect(1.0, -0.5 * (first - last))
        by_u, by_v = u * complex(c * cos_d, -s * cos_s), v * complex(s * sin_s, -c * sin_d)
        by_middle = c * (u.imag * cos_s + v.real * sin_s) - s * (u.real * cos_d + v.imag * sin_d)
        cosine = by_u.real + by_v.real
        return (
            cosine * (by_u.imag + by_v.imag),
            cosine * by_middle,
            cosine * (by_u.imag - by_v.imag),
        )

    def best_with(self, held: Held, near: Pose) -> Pose:
        """The best pose with one joint or more held. The free ones take the turn nearest `near`."""
        first, middle, last = held
        if first is not None:
            turn = rect(1.0, -0.5 * first)
            middle, last = self._middle_and_outer(
                self._u * turn, (self._v * turn).conjugate(), -1.0, middle, last, near[1], near[2]
            )
        elif last is not None:
            turn = rect(1.0, 0.5 * last)
            middle, first = self._middle_and_outer(
                self._u / turn, self._v * turn, 1.0, middle, None, near[1], near[0]
            )
        else:
            assert middle is not None
            first, last, _ = self._form.with_middle(self.quaternion, middle, near[0])
            first = near[0] + remainder(first - near[0], tau)
            last = near[2] + remainder(last - near[2], tau)
        return first, middle, last

    def _middle_and_outer(
        self,
        u: complex,
        v: complex,
        sign: float,
        middle: float | None,
        outer: float | None,
        near_middle: float,
        near_outer: float,
    ) -> tuple[float, float]:
        """Whichever of the two angles are None, once the other outer joint is taken off u and v.

        The cosine is then Re((C a + S b) e^(−i outer/2)).
        """
        cos_d, sin_d, cos_s, sin_s = self._form.sines
        aligned = self._form.aligned_at
        a, b = u * cos_d - v * (1j * sign * sin_d), v * sin_s - u * (1j * cos_s)
        if middle is None:
            if outer is None:
                angle = atan2(2.0 * (a * b.conjugate()).real, abs(a) ** 2 - abs(b) ** 2)
            else:
                turn = rect(1.0, -0.5 * outer)
                angle = 2.0 * atan2((b * turn).real, (a * turn).real)
            middle = near_middle + remainder(aligned + angle - near_middle, tau)
        if outer is None:
            half = 0.5 * (middle - aligned)
            angle = 2.0 * phase(cos(half) * a + sin(half) * b)
            outer = near_outer + remainder(angle - near_outer, tau)
        return middle, outer
