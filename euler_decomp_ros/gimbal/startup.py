"""When commands may begin: once something listens, and the joints are known or will not be."""

import math
from typing import NamedTuple

from .sensing.joints import Joints

_PATIENCE = 8  # times the wait: longer than the 3 s between DDS discovery announcements
_SETTLE = 0.1  # seconds for a listener's side of a match to catch up with ours
_PAUSE = 0.25  # seconds with no call at all, which mean that the node itself has stood still


class Graph(NamedTuple):
    """Who else is there, by count. The rig's own node is left out."""

    input_publishers: int = 0
    state_publishers: int = 0
    """Of joint_states."""
    listeners: int = 0
    """Subscriptions that get the output."""
    half_found_listener: bool = False
    """The node of one has no name yet. DDS finds a node piecemeal, so it may have more topics."""
    half_found_states: bool = False
    """The same for a publisher of joint_states, which then may not have found us."""


class Startup:
    """A gate before the first command, which shuts again when the controller goes away.

    Joints with a speed limit do not set off unheard: a controller that comes late would get only
    the end of the ramp. Then joint_states gets `wait` seconds. These count from when the other
    side is found, since discovery can take seconds after a crash.

    Until `observe` is called there is no graph, as in a replay, and the gate is open.
    `for_controller` says that the output is of a type for ros2_control, which has joint_states.
    """

    def __init__(self, wait: float, for_controller: bool = False) -> None:
        self.wait, self._for_controller = wait, for_controller
        self.graph: Graph | None = None
        self.needs_listener = False
        self.open = True
        self.obstacle = ""
        """What keeps the gate shut."""
        self._since = self._measured_at = self._awake_at = math.inf
        self._settle = min(wait, _SETTLE)
        self._opened_at, self._state_publishers = -math.inf, 0  # when the gate opened

    def wake(self, now: float) -> None:
        """Note that the node runs. After a pause it must hear anew where the joints are."""
        if now - self._awake_at > _PAUSE and self.needs_listener and self._measured_at < math.inf:
            self.open, self._since = False, now
        self._awake_at = now

    def observe(self, graph: Graph, joints: Joints, joint_time: float, now: float) -> None:
        """Take the graph at `now` seconds of wall time, and open or shut the gate."""
        self.wake(now)
        old, self.graph = self.graph, graph
        silent = bool(joints.silent(joint_time))
        known = not (joints.unmeasured or silent)
        self._measured_at = min(self._measured_at, now) if known else math.inf
        if old is None or (graph.input_publishers and not old.input_publishers):
            self.open, self._since = self.open and old is not None, now
        elif 0 < graph.state_publishers < old.state_publishers:
            self._since = now  # the latest reading may be that of the one that left
        if self.needs_listener and not graph.listeners:
            self.open, self.obstacle = False, "waiting for a subscriber to the output"
            return
        if old and self.needs_listener:
            if graph.listeners > old.listeners and (silent or self._new_driver(graph, joints, now)):
                # A controller that is loaded beside running joints subscribes before it is active.
                loading = now - self._measured_at > _SETTLE
                self._settle = self.wait if loading else min(self.wait, _SETTLE)
                self.open, self._since = False, now
            elif old.half_found_listener and not (graph.half_found_listener or known):
                self._since = now
        if not self.open:
            self.obstacle = self._obstacle(graph, joints.doubt(joint_time), silent, now)
            self.open = not self.obstacle
            self._opened_at, self._state_publishers = now, graph.state_publishers

    def _new_driver(self, graph: Graph, joints: Joints, now: float) -> bool:
        """Whether a subscriber that has just come may be the one that moves the joints."""
        if not self.open or joints.left_behind():
            return True
        found_late = graph.half_found_listener and now - self._opened_at < self.wait * _PATIENCE
        more_states = graph.state_publishers > self._state_publishers
        return bool(joints.unmeasured) and (found_late or more_states)

    def _obstacle(self, graph: Graph, doubt: str, silent: bool, now: float) -> str:
        if doubt:
            return f"waiting, since {doubt}"
        # Several publishers get time to show that they disagree.
        settle = self.wait if graph.state_publishers > 1 else self._settle
        if now - max(self._since, self._measured_at) >= settle:
            # Until it is wholly found, it may hear commands late, and then all at once.
            unsure = self.needs_listener and graph.half_found_listener
            if unsure and now - self._since < self.wait * _PATIENCE:
                return "waiting until the output's subscriber is wholly found"
            return ""
        found = bool(graph.input_publishers or graph.listeners)
        likely = self.needs_listener and (self._for_controller or graph.half_found_listener)
        longest = patience(self.wait, found, bool(graph.state_publishers or silent or likely))
        if self.needs_listener and graph.half_found_states:
            longest *= _PATIENCE
        return "" if now - self._since >= longest else "listening for joint_states"


def patience(wait: float, found: bool, expected: bool) -> float:
    """Seconds to wait for joint_states, by whether anyone is `found` and that is `expected`."""
    return wait * (_PATIENCE if expected or not found else 1)
