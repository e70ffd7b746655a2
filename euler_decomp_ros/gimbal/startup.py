"""When commands may begin: once something listens, and the joints are known or will not be."""

import math
from typing import NamedTuple

from .sensing.joints import Joints

_PATIENCE = 8  # times the wait: longer than the 3 s between DDS discovery announcements
_SETTLE = 0.1  # seconds for a listener's side of a match to catch up with ours


class Graph(NamedTuple):
    """Who else is there, by count. The rig's own node is left out."""

    input_publishers: int = 0
    state_publishers: int = 0
    """Of joint_states."""
    listeners: int = 0
    """Subscriptions that get the output."""


class Startup:
    """A gate before the first command, which shuts again when the controller goes away.

    Joints with a speed limit do not set off unheard: a controller that comes late would get only
    the end of the ramp. Then joint_states gets `wait` seconds. These count from when the other
    side is found, since discovery can take seconds after a crash.

    Until `observe` is called there is no graph, as in a replay, and the gate is open.
    """

    def __init__(self, wait: float) -> None:
        self.wait = wait
        self.graph: Graph | None = None
        self.needs_listener = False
        self.open = True
        self.obstacle = ""
        """What keeps the gate shut."""
        self._since = self._measured_at = math.inf
        self._state_publishers = 0  # when the gate opened

    def observe(self, graph: Graph, joints: Joints, joint_time: float, now: float) -> None:
        """Take the graph at `now` seconds of wall time, and open or shut the gate."""
        old, self.graph = self.graph, graph
        silent = bool(joints.silent(joint_time))
        if old is None or (graph.input_publishers and not old.input_publishers):
            self.open, self._since = self.open and old is not None, now
        if self.needs_listener and not graph.listeners:
            self.open, self.obstacle = False, "waiting for a subscriber to the output"
            return
        if old and self.needs_listener and graph.listeners > old.listeners:
            unheard = joints.unmeasured and graph.state_publishers > self._state_publishers
            if silent or unheard or not self.open:  # the newcomer may be a new driver
                self.open, self._since = False, now
        if not self.open:
            self.obstacle = self._obstacle(graph, joints, joints.doubt(joint_time), silent, now)
            self.open, self._state_publishers = not self.obstacle, graph.state_publishers

    def _obstacle(self, graph: Graph, joints: Joints, doubt: str, silent: bool, now: float) -> str:
        if doubt:
            return f"waiting, since {doubt}"
        known = not (joints.unmeasured or silent)
        self._measured_at = min(self._measured_at, now) if known else math.inf
        # Several publishers get time to show that they disagree.
        settle = self.wait if graph.state_publishers > 1 else min(self.wait, _SETTLE)
        if now - max(self._since, self._measured_at) >= settle:
            return ""
        found = bool(graph.input_publishers or graph.listeners)
        expected = bool(graph.state_publishers or silent)
        over = now - self._since >= patience(self.wait, found, expected)
        return "" if over else "listening for joint_states"


def patience(wait: float, found: bool, expected: bool) -> float:
    """Seconds to wait for joint_states, by whether anyone is `found` and that is `expected`."""
    return wait * (_PATIENCE if expected or not found else 1)
