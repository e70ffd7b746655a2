"""Where the joints should be, whatever their speed: branch, turn, position limits and lock."""

import math
from typing import NamedTuple

from ...solver.quaternion import Quaternion
from ..rig import Rig
from .box_fit import Box, BoxFitter, Fit, Pose

HYSTERESIS = 0.087
"""Radians of error that a rig bears at a position limit before it takes another route."""
PATIENCE = 1.0
"""Seconds after which it bears no error, if the other route ends well clear of the limits."""

_NEARBY = 0.5  # radians from the last goal that count as staying there
_HALF_TURNS = (math.pi, math.pi, math.pi)
_BISECTIONS = 10


class Goal(NamedTuple):
    """A legal pose to head for."""

    pose: Pose
    error: float
    detour: bool
    """A position limit stands between the last pose and this one."""


class Planner:
    """Makes the nearest solution legal and calm."""

    def __init__(self, rig: Rig, lock_tolerance: float, lock_zone: float) -> None:
        self.limits = Box((*rig.min_position, -math.inf)[:3], (*rig.max_position, math.inf)[:3])
        self.fitter = BoxFitter(rig)
        self.waited = 0.0
        """Seconds spent at a limit while a better pose was on offer."""
        self._form, self._count = rig.form, len(rig.axes)
        self._tolerance, self._zone = lock_tolerance, lock_zone

    def goal(
        self,
        target: Quaternion,
        solutions: tuple[Fit, Fit],
        lock_distance: float,
        near: Pose,
        last_goal: Pose | None,
        step: float,
    ) -> Goal:
        """The goal for `target`, whose `solutions` come nearest first and at the nearest turns."""
        if self.limits.holds(solutions[0].pose):
            self.waited = 0.0
            goal = Goal(self.limits.clamp(solutions[0].pose), solutions[0].error, False)
        else:
            goal = self._at_limit(target, solutions, lock_distance, near, last_goal, step)
        if lock_distance < max(self._zone, 1e-12):
            return self._calm(target, goal, lock_distance, near)
        return goal

    def _at_limit(
        self,
        target: Quaternion,
        solutions: tuple[Fit, Fit],
        lock_distance: float,
        near: Pose,
        last_goal: Pose | None,
        step: float,
    ) -> Goal:
        """Wait at the limit, unwind, change branch, or settle for the closest legal pose."""
        legal = (Fit(pose, s.error) for s in solutions if (pose := self.limits.place(s.pose, near)))
        best = next(legal, None) or self.fitter.fit(target, self.limits, near)
        # Before the first command, only a rig that is parked at the limit has a reason to stay.
        anchor, reach = (last_goal, _NEARBY) if last_goal else (near, HYSTERESIS)
        stay_box = self.limits.around(anchor, [*[reach] * self._count, math.inf])
        stay = self.fitter.fit(target, stay_box, anchor)
        gain = stay.error - best.error
        if gain < 1e-9:
            self.waited = 0.0
            return Goal(*stay, False)
        self.waited += step
        move = max(abs(a - b) for a, b in zip(stay.pose[: self._count], anchor))
        jumped = move > reach - 1e-9 and (lock_distance >= self._zone or last_goal is None)
        tired = self.waited > PATIENCE and self.limits.holds(best.pose, -HYSTERESIS)
        if gain > HYSTERESIS or jumped or tired:
            return Goal(*best, True)
        return Goal(*stay, False)

    def _calm(self, target: Quaternion, goal: Goal, lock_distance: float, near: Pose) -> Goal:
        """Move the first joint only as far toward the goal as the error allowance demands."""
        allowance = 0.0
        if lock_distance < self._zone:
            fade = 1.0 - (lock_distance / self._zone) ** 2
            # The second bound keeps an inexact command inside the zone.
            allowance = min(self._tolerance * fade, self._zone - lock_distance)
        budget = goal.error + max(allowance, 1e-13)
        low, high = self.limits.around(near, _HALF_TURNS)

        def with_first(angle: float) -> Fit:
            return self.fitter.fit(target, Box((angle, *low[1:]), (angle, *high[1:])), near)

        first = self._form.first_within(target, near[0], budget - 1e-6 * allowance)
        too_little, enough = min(max(first, low[0]), high[0]), goal.pose[0]
        if (held := with_first(too_little)).error <= budget:
            return Goal(*held, False)
        for _ in range(_BISECTIONS):  # a limit keeps the other joints from doing their part
            trial = with_first(0.5 * (too_little + enough))
            if trial.error <= budget:
                enough, goal = trial.pose[0], Goal(*trial, goal.detour)
            else:
                too_little = trial.pose[0]
        return goal
