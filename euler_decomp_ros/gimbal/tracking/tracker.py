"""Orientations in, continuous and legal joint commands out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from math import remainder, tau
from typing import Any

from ...solver.checks import finite_array, number_within, shown
from ...solver.quaternion import Quaternion, unit
from ...solver.results import Values
from ..rig import Rig
from ..sensing.step_clock import StepClock
from .box_fit import Box, Fit, Pose
from .joint import SURE_SHARE, Joint, approach, time_to_change
from .planner import Goal, Planner

LOCK_TOLERANCE = 0.005
LOCK_ZONE = 0.087
TIMEOUT = 0.5

_EASE_SPEED = 1.0  # rad/s, at first
_EASE_ACCELERATION = 2.0  # rad/s², so that any target is caught in the end


@dataclass(slots=True)
class Command:
    """What to send to the joints."""

    positions: Values
    error: float
    """Radians between asked and commanded; the pointing error for two joints."""
    gimbal_lock: bool
    """The first and last axes are within the lock zone of parallel."""
    reachable: bool = True
    """The axes could reach the target if they had no limits."""
    limits: tuple[tuple[str, str], ...] = ()
    """The limits that bind, such as ("yaw", "max_position") or ("roll", "max_velocity")."""
    unwinding: bool = False
    """The joints are going the long way round a position limit."""
    velocities: Values = ()
    """Rad/s, one a joint: the distance from the last command, over the step."""

    @property
    def hindered(self) -> bool:
        """Whether the axes or a limit keep the joints from the target."""
        return bool(self.limits) or self.unwinding or not self.reachable


class Tracker:
    """Follows orientations on the branch and the turn nearest the last command.

    Args:
        rig: the axes and limits.
        initial: where the joints are now. The default is zeros, moved inside the limits.
        lock_tolerance: the error, in radians, that may be spent at lock to keep the first joint
            still. It fades to nothing at the edge of the zone.
        lock_zone: how close to parallel, in radians, the first and last axes count as locked.
        timeout: a longer gap between stamps, in seconds, counts as one ordinary step.
    """

    def __init__(
        self,
        rig: Rig,
        initial: Any = None,
        lock_tolerance: float = LOCK_TOLERANCE,
        lock_zone: float = LOCK_ZONE,
        timeout: float = TIMEOUT,
    ) -> None:
        if not isinstance(rig, Rig):
            raise ValueError(f"rig: expected a Rig, got {shown(rig)}")
        self._clock = StepClock(number_within(timeout, 1e-6, math.inf, "timeout"))
        self._adopt(rig, lock_tolerance, lock_zone)
        self.leash: tuple[Sequence[float], Sequence[float]] | None = None
        """The least and greatest positions that the joints may head for, or None."""
        zeros = [0.0] * len(rig.axes)
        self.reset(zeros if initial is None else rig.check_positions(initial, "initial"))

    @property
    def positions(self) -> Values:
        """The last command, or the initial positions."""
        return tuple(self._pose[: self._count])

    @property
    def velocities(self) -> Values:
        """Those of the last command, in rad/s."""
        return tuple(self._velocity[: self._count])

    @property
    def at_rest(self) -> bool:
        """Whether no joint moved in the last step."""
        return not any(self.velocities)

    def reset(self, positions: Any) -> None:
        """Start again, at rest, from measured positions moved inside the limits."""
        self.resume(self.rig.clamp(finite_array(positions, (self._count,), "positions").tolist()))

    def resume(self, positions: Any) -> None:
        """Start again, at rest, from measured positions. Those outside the limits come in."""
        measured = finite_array(positions, (self._count,), "positions").tolist()
        self._pose: Pose = (*measured, 0.0)[:3]
        self._velocity: Pose = (0.0, 0.0, 0.0)
        self._last_step = math.inf
        self._goal: Pose | None = None
        self._unwinding = False
        self._ease_speed = 0.0 if self._planner.limits.holds(self._pose, 0.0) else _EASE_SPEED

    def retune(
        self,
        max_velocity: Any,
        lock_tolerance: float,
        lock_zone: float,
        max_acceleration: Any = None,
    ) -> None:
        """Change the limits of speed and acceleration, and the lock settings. Call `ease` next."""
        old = self.rig
        if max_acceleration is None:
            max_acceleration = old.max_acceleration
        limits = old.min_position, old.max_position, max_velocity
        rig = Rig(old.axes, *limits, old.boresight, old.joints, max_acceleration)
        self._adopt(rig, lock_tolerance, lock_zone)

    def ease(self, quaternion: Any = None) -> None:
        """Approach this target, or the next, gradually, even with no speed limits."""
        self._ease_speed = _EASE_SPEED
        if quaternion is not None:
            self.step(unit(quaternion), 0.0)

    def brake(self, step: float, target: Quaternion | None = None) -> Command:
        """Come to rest within the limits, and stay. The error is to `target`, or 0."""
        self._goal, self._unwinding = None, False
        self._drive(self._pose, step)
        error = 0.0 if target is None else self.rig.error(self._pose, target)
        return self._report(error, self._outside())

    def move_to(self, positions: Sequence[float], step: float) -> Command:
        """Head for joint positions. The error is the largest distance that a joint has left."""
        asked = finite_array(positions, (self._count,), "positions").tolist()
        self._goal, self._unwinding = None, False
        self._ease_speed = self._ease_speed or _EASE_SPEED
        self._drive((*self.rig.clamp(asked), 0.0)[:3], step)
        error = max(abs(a - p) for a, p in zip(asked, self._pose))
        self._ease_speed = self._ease_speed + _EASE_ACCELERATION * step if error else _EASE_SPEED
        return self._report(error, self._outside())

    def _outside(self) -> list[tuple[str, str]]:
        return [
            (name, "min_position" if p < joint.low else "max_position")
            for name, p, joint in zip(self.rig.joints, self._pose, self._joints)
            if not joint.low <= p <= joint.high
        ]

    def _report(
        self, error: float, limits: list[tuple[str, str]], reachable: bool = True
    ) -> Command:
        locked = self.rig.lock_distance(self._pose) < self.lock_zone
        return Command(
            self.positions, error, locked, reachable, (*limits,), self._unwinding, self.velocities
        )

    def _drive(self, goal: Pose, step: float) -> None:
        """Move each joint toward its own goal."""
        pose, velocity = list(self._pose), list(self._velocity)
        change_time = time_to_change(step, self._last_step)
        for k, joint in enumerate(self._joints[: self._count]):
            here, there = pose[k], goal[k]
            if self.leash:
                there = min(max(there, self.leash[0][k]), self.leash[1][k])
            there = min(max(there, min(joint.low, here)), max(joint.high, here))
            speed = joint.speed if joint.speed < math.inf else self._ease_speed or math.inf
            if step:
                least, most = joint.window(here, velocity[k], step, change_time, speed)
                wanted = approach(there - here, SURE_SHARE * joint.acceleration, step)
                velocity[k] = min(max(wanted, least), most)
                end = there if velocity[k] == (there - here) / step else here + velocity[k] * step
                pose[k] = min(max(end, min(joint.low, here)), max(joint.high, here))
            elif speed == joint.acceleration == math.inf:
                pose[k] = there
        self._pose = (*pose[: self._count], goal[2])[:3]
        self._velocity, self._last_step = velocity, step or self._last_step

    def update(self, quaternion: Any, stamp: float) -> Command:
        """The command for an orientation at `stamp` seconds.

        No time passes before the first stamp or at a repeated one, so joints with a speed limit
        stay where they are. A bad quaternion raises ValueError and changes nothing.
        """
        target = unit(quaternion)
        try:
            stamp = float(stamp)
        except (TypeError, ValueError, OverflowError):
            raise ValueError(f"stamp: expected seconds, got {shown(stamp)}") from None
        return self.step(target, self._clock.step(stamp))

    def step(self, target: Quaternion, step: float) -> Command:
        """As `update`, for a caller that has a unit quaternion and keeps time itself."""
        plus, minus, miss, _, u2, v2 = self._solve(target)
        near = self._goal if (self._unwinding or self.leash) and self._goal else self._pose
        p0, p1, p2 = near
        a0, a1, a2 = plus
        b0, b1, b2 = minus
        a0, a1, a2 = remainder(a0 - p0, tau), remainder(a1 - p1, tau), remainder(a2 - p2, tau)
        b0, b1, b2 = remainder(b0 - p0, tau), remainder(b1 - p1, tau), remainder(b2 - p2, tau)
        weight = self._last_weight
        if b0 * b0 + b1 * b1 + weight * b2 * b2 < a0 * a0 + a1 * a1 + weight * a2 * a2:
            a0, a1, a2, b0, b1, b2 = b0, b1, b2, a0, a1, a2
        pose = x0, x1, x2 = p0 + a0, p1 + a1, p2 + a2

        # The usual case: nothing binds. An infinite speed times no time is NaN, hence `not >`.
        low0, low1, low2, high0, high1, high2, speed0, speed1, speed2, zone = self._bounds
        if (
            u2 > zone
            and v2 > zone
            and low0 < x0 < high0
            and low1 < x1 < high1
            and low2 < x2 < high2
            and not (abs(a0) > speed0 * step or abs(a1) > speed1 * step or abs(a2) > speed2 * step)
            and not (miss or self._unwinding or self._ease_speed or self.leash or self._smooth)
        ):
            if step:
                self._velocity, self._last_step = (a0 / step, a1 / step, a2 / step), step
            self._pose = self._goal = pose
            self._planner.waited = 0.0
            return Command(
                pose if weight else (x0, x1), 0.0, False, True, (), False, self.velocities
            )

        solutions = Fit(pose, miss), Fit((p0 + b0, p1 + b1, p2 + b2), miss)
        lock_distance = 2.0 * math.asin(math.sqrt(min(u2, v2)))
        goal = self._planner.goal(target, solutions, lock_distance, near, self._goal, step)
        return self._advance(target, goal, step, reachable=miss < 1e-12)

    def _adopt(self, rig: Rig, lock_tolerance: float, lock_zone: float) -> None:
        tolerance = number_within(lock_tolerance, 0.0, math.pi / 2, "lock_tolerance")
        self.lock_zone = number_within(lock_zone, 0.0, math.pi / 2, "lock_zone")
        self.rig, self.lock_tolerance = rig, tolerance
        self._planner = Planner(rig, tolerance, self.lock_zone)
        self._solve, self._count = rig.form.solve, len(rig.axes)
        self._last_weight = float(self._count == 3)  # roll about a boresight costs nothing
        limits = zip(rig.min_position, rig.max_position, rig.max_velocity, rig.max_acceleration)
        self._joints = [Joint(*joint) for joint in limits]
        self._smooth = min(rig.max_acceleration) < math.inf
        low, high = self._planner.limits
        zone = (math.sin(self.lock_zone / 2) + 1e-12) ** 2
        self._bounds = (*low, *high, *(*rig.max_velocity, math.inf)[:3], zone)

    def _advance(self, target: Quaternion, goal: Goal, step: float, reachable: bool) -> Command:
        """Move toward the goal as far as the speed limits allow."""
        limits, start = self._planner.limits, self._pose
        speeds = ((self._ease_speed or v) if v == math.inf else v for v in self.rig.max_velocity)
        reach = (*(v if v == math.inf else v * step for v in speeds), math.inf)[:3]
        box = limits.around(start, reach)
        self._goal = [  # a joint with no stops never has a reason to go the long way
            p + remainder(g - p, tau) if (low, high) == (-math.inf, math.inf) else g
            for p, g, low, high in zip(start, goal.pose, *limits)
        ]
        arrived = box.holds(self._goal)
        self._unwinding = not arrived and (self._unwinding or goal.detour)
        pose = box.clamp(self._goal)
        direct = self._smooth or self.leash or self._outside()
        if not (arrived or self._unwinding or direct) and step:
            best = self._least_error(target, box, self._goal)
            # With no joint at full speed this is a dead end: only the long way leads on.
            self._unwinding = best.error > goal.error + 1e-6 and not _spent(start, best.pose, reach)
            pose = pose if self._unwinding else best.pose
        self._drive(self._goal if direct else pose, step)
        pose = self._pose
        if self._ease_speed:
            self._ease_speed = 0.0 if arrived else self._ease_speed + _EASE_ACCELERATION * step

        error = self.rig.error(pose, target)
        binding = []
        if error > 1e-9 or not arrived:
            for joint, p, low, high in zip(self.rig.joints, pose, *limits):
                if not low < p < high:
                    binding.append((joint, "min_position" if p <= low else "max_position"))
        if not arrived:
            slow = (k for k in _spent(start, pose, reach) if self.rig.max_velocity[k] < math.inf)
            binding += [(self.rig.joints[k], "max_velocity") for k in slow]
        return self._report(error, binding, reachable)

    def _least_error(self, target: Quaternion, box: Box, goal: Pose) -> Fit:
        """The best pose within one step."""
        far = self.rig.error(self._pose, target) > math.pi / 2
        if far or self.rig.lock_between(self._pose, goal):
            # This far off, or with lock still to cross, the quickest gain is to swing the outer
            # joints round to the other branch. Let each joint only approach its goal.
            direct = box.clamp(goal)
            low, high = list(map(min, self._pose, direct)), list(map(max, self._pose, direct))
            count = self._count
            box = Box([*low[:count], *box.low[count:]], [*high[:count], *box.high[count:]])
        return self._planner.fitter.fit(target, box, self._pose)


def _spent(start: Pose, end: Pose, reach: Pose) -> list[int]:
    """The joints that moved as far as they may."""
    return [k for k in range(3) if abs(end[k] - start[k]) >= reach[k] - 1e-12]
