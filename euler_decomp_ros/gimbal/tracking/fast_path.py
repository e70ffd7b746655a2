"""THE FAST PATH: the usual step, in which nothing binds and the answer is the nearest solution.

It is unrolled, with short names, for speed. It only ever saves time: where it gives a command,
the full path would give the same one.
"""

from math import remainder, sin, tau

from ...solver.half_angles import Branches
from ..rig import Rig
from .command import Command
from .joint import SURE_SHARE, joints_of
from .state import Motion


class FastPath:
    """For one rig."""

    def __init__(self, rig: Rig, lock_zone: float) -> None:
        joints = joints_of(rig)
        self._constants = (
            *(n for j in joints for n in (j.low, j.high, j.speed, j.acceleration)),
            *(2.0 * SURE_SHARE * j.acceleration for j in joints),
            (sin(lock_zone / 2) + 1e-12) ** 2,
            float(len(rig.axes) == 3),  # roll about a boresight costs nothing
        )

    def step(self, motion: Motion, branches: Branches, dt: float) -> Command | None:
        """The command, or None and no change. The joints must be on their last goal."""
        (
            low0, high0, speed0, acc0, low1, high1, speed1, acc1, low2, high2, speed2, acc2,
            brake0, brake1, brake2, zone, weight,
        ) = self._constants  # fmt: skip
        (a0, a1, a2), (b0, b1, b2), miss, _, u2, v2 = branches
        if miss or u2 <= zone or v2 <= zone:
            return None
        p0, p1, p2 = motion.pose
        a0, a1, a2 = remainder(a0 - p0, tau), remainder(a1 - p1, tau), remainder(a2 - p2, tau)
        b0, b1, b2 = remainder(b0 - p0, tau), remainder(b1 - p1, tau), remainder(b2 - p2, tau)
        if b0 * b0 + b1 * b1 + weight * b2 * b2 < a0 * a0 + a1 * a1 + weight * a2 * a2:
            a0, a1, a2 = b0, b1, b2
        pose = x0, x1, x2 = p0 + a0, p1 + a1, p2 + a2
        w0, w1, w2 = a0 / dt, a1 / dt, a2 / dt
        l0, l1, l2 = motion.velocity
        change = dt if dt <= motion.last_step else 0.5 * (dt + motion.last_step)
        if not (
            (low0 - x0) * brake0 < w0 * abs(w0) < (high0 - x0) * brake0
            and (low1 - x1) * brake1 < w1 * abs(w1) < (high1 - x1) * brake1
            and (low2 - x2) * brake2 < w2 * abs(w2) < (high2 - x2) * brake2
            and -speed0 <= w0 <= speed0
            and -speed1 <= w1 <= speed1
            and -speed2 <= w2 <= speed2
            and abs(w0 - l0) <= acc0 * change
            and abs(w1 - l1) <= acc1 * change
            and abs(w2 - l2) <= acc2 * change
        ):
            return None
        motion.advance(pose, dt)
        velocity = motion.goal_velocity = motion.velocity
        motion.goal, motion.waited = pose, 0.0
        if weight:
            return Command(pose, 0.0, False, True, (), False, velocity)
        return Command((x0, x1), 0.0, False, True, (), False, velocity[:2])
