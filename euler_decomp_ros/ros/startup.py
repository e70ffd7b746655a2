"""How long a starting node listens for joint_states before it takes input."""

from time import monotonic

from rclpy.node import Node

_PATIENCE = 8  # times the wait: longer than the 3 s between DDS discovery announcements


class StartupWait:
    """A first command that beats joint_states would jump to the initial positions.

    Discovery can take seconds after a crash, and until then no publisher is in sight. So the wait
    counts from when the input's publisher is found, which shows that discovery works.
    """

    def __init__(
        self, node: Node, seconds: float, input_topic: str, states_topic: str, own_states: bool
    ) -> None:
        self._node, self._seconds = node, seconds
        self._input_topic, self._states_topic, self._own = input_topic, states_topic, own_states
        self._since, self._input_found = monotonic(), False

    def over(self) -> bool:
        """Whether to give up on joint_states."""
        if not self._input_found and self._node.count_publishers(self._input_topic):
            self._since, self._input_found = monotonic(), True
        expected = self._node.count_publishers(self._states_topic) > self._own
        factor = _PATIENCE if expected or not self._input_found else 1
        return monotonic() - self._since >= factor * self._seconds
