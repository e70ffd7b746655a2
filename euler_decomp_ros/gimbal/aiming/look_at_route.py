"""Which pose to head for as the point moves, and how the tracker is sent there.

The tracker's own planner knows only rotations. With parallax, the two branches of one rotation
look at different points, and so do the poses that it takes for equal at lock. So the branch, the
turn and the calm at lock are chosen here, by the planner's rules but on the true error.
"""

import math
from dataclasses import replace
from math import remainder, tau

from ...solver.quaternion import Quaternion
from ..sensing.placement import cross, minus, normal
from ..tracking.box_fit import Box, Pose
from ..tracking.planner import HYSTERESIS, PATIENCE
from ..tracking.tracker import Command, Tracker
from .look_at_descent import EXACT, cost, descend
from .look_at_linkage import Sight, View
from .look_at_search import Search

_JUMP = 0.5  # radians by which the goal may move and still be the same one
_SEARCH_PERIOD = 0.25  # seconds between searches for a better route, unless the cost grows by:
_SEARCH_GROWTH = 0.02
_WORTHWHILE = 1e-3  # radians that another route must gain, however long the wait
_STEPS = 12  # of descent in one tick; the next tick goes on from there
_LEAD = 0.2  # radians from the joints to a waypoint
_CLOSE = 1e-6  # radians from a goal or a limit that count as there


class Route:
    """Follows views on one branch and turn, until another is clearly better."""

    def __init__(self, search: Search) -> None:
        self._search, self._linkage, self._rig = search, search.linkage, search.rig
        self._goal: Sight | None = None
        self._solved: tuple[View, float] | None = None  # what the goal can be bettered for no more
        self._commanded: Pose = ()
        self._detour = False
        self._waited = 0.0
        self._searched = -math.inf, 0.0  # the wait and the cost at the last search

    def follow(self, tracker: Tracker, view: View, step: float) -> Command:
        """Move `tracker` for `step` seconds toward looking at `view`."""
        here = tracker.positions
        if here != self._commanded:  # another mode has moved the rig
            self._goal, self._detour = None, False
        slack = self._slack(tracker, view)
        goal = self._goal = self._choose(view, here, slack, step)
        pose = self._waypoint(view, goal.positions, here)
        rotation = self._rig.orientation(pose)
        if pose is goal.positions and self._names(rotation, pose, here, tracker.lock_zone):
            command = tracker.step(rotation, step)
        else:
            command = tracker.move_to(pose, step)
        self._commanded = command.positions
        return self._judged(command, view, goal, slack)

    def _choose(self, view: View, here: Pose, slack: float, step: float) -> Sight:
        last, search = self._goal, self._search
        start = last.positions if last else search.limits.clamp(here)
        stay = last if last and self._solved == (view, slack) else self._stay(view, start, slack)
        self._solved = (view, slack) if stay.positions == start else None
        loss = cost(stay, slack=slack)
        if not (slack and loss < EXACT) and (not last or math.dist(stay.positions, start) > _JUMP):
            self._waited, self._searched = 0.0, (0.0, loss)
            return self._switch(stay, search.anywhere(view, here)[0])
        if loss < EXACT:
            self._waited, self._searched = 0.0, (-math.inf, 0.0)
            return stay
        self._waited += step
        waited, lost = self._searched
        if self._waited < waited + _SEARCH_PERIOD and loss < lost + _SEARCH_GROWTH:
            return stay
        self._searched = self._waited, loss
        best = search.anywhere(view, here)[0]
        clear = search.limits.holds(best.positions, -HYSTERESIS)
        # A third joint rests on a limit to level what it can, and still has room to point.
        clear |= len(here) == 3 and best.error < EXACT and stay.error > _WORTHWHILE
        tired = clear and self._waited > PATIENCE
        if loss - cost(best) > (_WORTHWHILE if tired else HYSTERESIS):
            return self._switch(stay, best)
        return stay

    def _switch(self, stay: Sight, best: Sight) -> Sight:
        """Take `best`. It is a detour if a limit is what stopped the direct way."""
        self._detour = bool(self._at_limits(stay.positions)) and (
            math.dist(best.positions, stay.positions) > _JUMP
        )
        return best

    def _stay(self, view: View, start: Pose, slack: float) -> Sight:
        """The best pose on the present route."""
        linkage, (low, high) = self._linkage, self._search.limits
        sight = linkage.see(view, start)
        if slack:  # the middle joint does what it can, and the first only what it must
            middle = Box((start[0], low[1], *start[2:]), (start[0], high[1], *start[2:]))
            sight = descend(linkage, view, sight, middle, share=0.0)
        return descend(linkage, view, sight, self._search.limits, slack=slack, steps=_STEPS)

    def _slack(self, tracker: Tracker, view: View) -> float:
        """The error that may be spent to keep the first joint calm, for a point near its axis."""
        rig, zone = self._rig, tracker.lock_zone
        toward = normal(minus(view.point, self._linkage.pivot))
        off_axis = math.hypot(*cross(rig.axes[0], toward))
        # A last joint that swings the line of sight can do the first one's work.
        if off_axis >= zone or math.hypot(*cross(rig.chain[2], rig.boresight)) >= zone:
            return 0.0
        return tracker.lock_tolerance * (1.0 - (off_axis / zone) ** 2)

    def _waypoint(self, view: View, goal: Pose, here: Pose) -> Pose:
        """The goal; or, if it is far only for the horizon's sake, a pose on the way that points."""
        if len(goal) == 2 or math.dist(goal, here) < 2 * _LEAD:
            return goal
        k = max(range(3), key=lambda k: abs(goal[k] - here[k]))
        low, high = map(list, self._search.limits)
        low[k] = high[k] = here[k] + math.copysign(_LEAD, goal[k] - here[k])
        box = Box(low, high).around(here, [2 * _LEAD] * 3)
        way = descend(self._linkage, view, self._linkage.see(view, box.clamp(here)), box, share=0.0)
        nearer = math.dist(way.positions, goal) < math.dist(here, goal) - _LEAD / 2
        return way.positions if way.error < EXACT and nearer else goal

    def _names(self, rotation: Quaternion, goal: Pose, here: Pose, lock_zone: float) -> bool:
        """Whether the tracker, given only the goal's rotation, would head for this very pose."""
        if self._rig.lock_distance(goal) <= lock_zone + _CLOSE or math.dist(goal, here) > _LEAD:
            return False
        moves = (
            [remainder(angle - start, tau) for angle, start in zip(pose, here)]
            for pose in self._rig.form.solve(rotation)[:2]
        )
        shortest = min(moves, key=lambda move: math.hypot(*move))
        return math.dist(shortest, [end - start for end, start in zip(goal, here)]) < _CLOSE

    def _judged(self, command: Command, view: View, goal: Sight, slack: float) -> Command:
        """The command, with its error to the point, and whatever keeps it from there."""
        arrived = math.dist(command.positions, goal.positions) < 1e-12
        sight = goal if arrived else self._linkage.see(view, command.positions)
        self._detour = self._detour and math.dist(sight.positions, goal.positions) > HYSTERESIS
        limits, reachable = command.limits, True
        if cost(goal, slack=slack) > 10 * EXACT:
            reachable = bool(self._at_limits(goal.positions))
            limits = tuple(dict.fromkeys((*self._at_limits(command.positions), *limits)))
        return replace(
            command,
            error=math.hypot(sight.error, sight.lean),
            reachable=reachable,
            limits=limits,
            unwinding=self._detour or command.unwinding,
        )

    def _at_limits(self, pose: Pose) -> list[tuple[str, str]]:
        return [
            (joint, "min_position" if angle < low + _CLOSE else "max_position")
            for joint, angle, low, high in zip(self._rig.joints, pose, *self._search.limits)
            if not low + _CLOSE <= angle <= high - _CLOSE
        ]
