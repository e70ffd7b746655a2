"""Which pose to head for as the point moves.

The tracker's own router knows only rotations. With parallax, the two branches of one rotation
look at different points, and so do the poses that it takes for equal at lock. So the branch, the
turn and the calm at lock are chosen here, by the router's rules but on the true error.
"""

import math

from ...sensing.placement import cross, minus, normal
from ...tracking.box import Box, Pose
from ...tracking.route import HYSTERESIS, PATIENCE
from ...tracking.tracker import Command, Tracker
from .descent import EXACT, cost, descend
from .linkage import Sight, View
from .search import Search

_JUMP = 0.5  # radians by which the goal may move and still be the same one
_SEARCH_PERIOD = 0.5  # seconds between searches for a better route, unless the cost grows
_WORTHWHILE = 1e-3  # radians that another route must gain, however long the wait
_LEAD = 0.2  # radians from the joints to a waypoint
_CLOSE = 1e-6  # radians from a limit that count as at it


class Route:
    """Follows views on one branch and turn, until another is clearly better."""

    def __init__(self, search: Search) -> None:
        self._search, self._linkage, self._rig = search, search.linkage, search.rig
        self._goal: Sight | None = None
        self._solved: tuple[View, float] | None = None  # what the goal can be bettered for no more
        self._commanded: Pose = ()
        self._detour = False
        self._waited = 0.0
        self._due = PATIENCE, HYSTERESIS  # the wait, or the cost, that calls for a search

    def follow(self, tracker: Tracker, view: View, step: float) -> Command:
        """Move `tracker` for `step` seconds toward looking at `view`."""
        here = tracker.positions
        if here != self._commanded:  # another mode has moved the rig
            self._goal, self._detour = None, False
        slack = self._slack(tracker, view)
        goal = self._goal = self._choose(view, here, slack, step)
        if waypoint := self._waypoint(view, goal.positions, here):
            command = tracker.move_to(waypoint, step)
        else:
            command = tracker.pursue(goal.positions, step)
        self._commanded = command.positions
        return self._judged(command, view, goal, slack)

    def _choose(self, view: View, here: Pose, slack: float, step: float) -> Sight:
        last, search = self._goal, self._search
        start = last.positions if last else search.limits.clamp(here)
        stay = last if last and self._solved == (view, slack) else self._stay(view, start, slack)
        self._solved = (view, slack) if stay.positions == start else None
        loss = cost(stay, slack=slack)
        if not (slack and loss < EXACT) and (not last or math.dist(stay.positions, start) > _JUMP):
            self._waited, self._due = 0.0, (PATIENCE, HYSTERESIS)
            return self._switch(stay, search.best(view, here))
        if loss < EXACT:
            self._waited, self._due = 0.0, (PATIENCE, HYSTERESIS)
            return stay
        self._waited += step
        if self._waited <= self._due[0] and loss <= self._due[1]:
            return stay
        best = search.best(view, here)
        gain = loss - cost(best)
        # The other route may get better as fast as this one gets worse.
        self._due = self._waited + _SEARCH_PERIOD, loss + max(HYSTERESIS - gain, 0.02) / 2
        clear = search.limits.holds(best.positions, -HYSTERESIS)
        # A third joint rests on a limit to level what it can, and still has room to point.
        clear |= len(here) == 3 and best.error < EXACT and stay.error > _WORTHWHILE
        tired = clear and self._waited > PATIENCE
        if gain > (_WORTHWHILE if tired else HYSTERESIS):
            return self._switch(stay, best)
        return stay

    def _switch(self, stay: Sight, best: Sight) -> Sight:
        """Take `best`. It is a detour if a limit is what stopped the direct way."""
        self._detour = bool(self._at_limits(stay.positions)) and (
            math.dist(best.positions, stay.positions) > _JUMP
        )
        return best

    def _stay(self, view: View, start: Pose, slack: float) -> Sight:
        """The best pose on the present route. Where that is blocked, later ticks refine it."""
        linkage, (low, high) = self._linkage, self._search.limits
        sight = linkage.see(view, start)
        if slack:  # the middle joint does what it can, and the first only what it must
            middle = Box((start[0], low[1], *start[2:]), (start[0], high[1], *start[2:]))
            sight = descend(linkage, view, sight, middle, share=0.0)
        return descend(linkage, view, sight, self._search.limits, slack=slack, rough=True)

    def _slack(self, tracker: Tracker, view: View) -> float:
        """The error that may be spent to keep the first joint calm, for a point near its axis."""
        rig, zone = self._rig, tracker.lock_zone
        toward = normal(minus(view.point, self._linkage.pivot))
        off_axis = math.hypot(*cross(rig.axes[0], toward))
        # A last joint that swings the line of sight can do the first one's work.
        if off_axis >= zone or math.hypot(*cross(rig.chain[2], rig.boresight)) >= zone:
            return 0.0
        return tracker.lock_tolerance * (1.0 - (off_axis / zone) ** 2)

    def _waypoint(self, view: View, goal: Pose, here: Pose) -> Pose | None:
        """A pose on the way that points, if the goal is far only for the horizon's sake."""
        if len(goal) == 2 or math.dist(goal, here) < 2 * _LEAD:
            return None
        k = max(range(3), key=lambda k: abs(goal[k] - here[k]))
        low, high = map(list, self._search.limits)
        low[k] = high[k] = here[k] + math.copysign(_LEAD, goal[k] - here[k])
        box = Box(low, high).around(here, [2 * _LEAD] * 3)
        way = descend(self._linkage, view, self._linkage.see(view, box.clamp(here)), box, share=0.0)
        nearer = math.dist(way.positions, goal) < math.dist(here, goal) - _LEAD / 2
        return way.positions if way.error < EXACT and nearer else None

    def _judged(self, command: Command, view: View, goal: Sight, slack: float) -> Command:
        """The command, with its error to the point, and whatever keeps it from there."""
        arrived = math.dist(command.positions, goal.positions) < 1e-12
        sight = goal if arrived else self._linkage.see(view, command.positions)
        self._detour = self._detour and math.dist(sight.positions, goal.positions) > HYSTERESIS
        command.error = math.hypot(sight.error, sight.lean)
        command.unwinding = self._detour
        if cost(goal, slack=slack) > 10 * EXACT:
            command.reachable = bool(self._at_limits(goal.positions))
            command.limits = (
                *dict.fromkeys((*self._at_limits(command.positions), *command.limits)),
            )
        return command

    def _at_limits(self, pose: Pose) -> list[tuple[str, str]]:
        return [
            (joint, "min_position" if angle < low + _CLOSE else "max_position")
            for joint, angle, low, high in zip(self._rig.joints, pose, *self._search.limits)
            if not low + _CLOSE <= angle <= high - _CLOSE
        ]
