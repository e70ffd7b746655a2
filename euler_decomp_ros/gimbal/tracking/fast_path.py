"""THE FAST PATH: the usual step, in which nothing binds and the answer is the nearest solution.

It is unrolled, with short names, for speed. It only ever saves time: where it gives a command,
the full path would give the same one.
"""

from math import inf, remainder, sin, tau

from ...solver.half_angles import Branches
from ..rig import Rig
from .command import Command
from .joint import SURE_SHARE, joints_of
from .state import LEAP, Motion


class FastPath:
    """For one rig."""

    def __init__(self, rig: Rig, lock_zone: float) -> None:
        joints = joints_of(rig)
        self._constants = (
            *(n for j in joints for n in (j.low, j.high, j.speed)),
            (sin(lock_zone / 2) + 1e-12) ** 2,
            sin((lock_zone + LEAP) / 2) ** 2,
            float(len(rig.axes) == 3),  # roll about a boresight costs nothing
        )
        self._inertia: tuple[float, ...] = ()
        if min(rig.max_acceleration) < inf:
            self._inertia = tuple(k * j.acceleration for k in (1, 2 * SURE_SHARE) for j in joints)

    def step(self, motion: Motion, branches: Branches, dt: float) -> Command | None:
        """The command, or None and no change. The joints must be on their last goal."""
        (
            low0, high0, speed0, low1, high1, speed1, low2, high2, speed2, zone, near_zone, weight,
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
        w0, w1, w2 = (x0 - p0) / dt, (x1 - p1) / dt, (x2 - p2) / dt
        if not (
            low0 < x0 < high0
            and low1 < x1 < high1
            and low2 < x2 < high2
            and -speed0 <= w0 <= speed0
            and -speed1 <= w1 <= speed1
            and -speed2 <= w2 <= speed2
        ):
            return None
        if self._inertia:
            acc0, acc1, acc2, brake0, brake1, brake2 = self._inertia
            l0, l1, l2 = motion.velocity
            change = dt if dt <= motion.last_step else 0.5 * (dt + motion.last_step)
            if not (
                abs(w0 - l0) <= acc0 * change
                and abs(w1 - l1) <= acc1 * change
                and abs(w2 - l2) <= acc2 * change
                and w0 * w0 < (high0 - x0 if w0 > 0.0 else x0 - low0) * brake0
                and w1 * w1 < (high1 - x1 if w1 > 0.0 else x1 - low1) * brake1
                and w2 * w2 < (high2 - x2 if w2 > 0.0 else x2 - low2) * brake2
            ):
                return None
        velocity = w0, w1, w2
        if u2 > near_zone and v2 > near_zone:  # only lock needs the drift smoothed
            motion.pose, motion.last_step = pose, dt
            motion.velocity = motion.drift = velocity
        else:
            motion.advance(pose, dt)
        motion.goal, motion.goal_velocity, motion.waited = pose, velocity, 0.0
        if weight:
            return Command(pose, 0.0, False, True, (), False, velocity)
        return Command((x0, x1), 0.0, False, True, (), False, (w0, w1))
