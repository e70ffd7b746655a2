"""Warnings that may come in floods."""

from time import monotonic

from rclpy.node import Node

_PERIOD = 5.0


class Log:
    """rclpy's own throttle inspects the stack on every call, which is too slow for a flood."""

    def __init__(self, node: Node) -> None:
        self._logger = node.get_logger()
        self._logged_at: dict[str, float] = {}
        self._said: dict[str, str] = {}

    def throttled(self, subject: str, text: str) -> None:
        """Warn, at most every few seconds for each subject."""
        now = monotonic()
        if now >= self._logged_at.get(subject, -_PERIOD) + _PERIOD:
            self._logged_at[subject], self._said[subject] = now, text
            self._logger.warning(text)

    def changed(self, subject: str, text: str) -> None:
        """As `throttled`, unless `text` is empty or was the last thing said on the subject."""
        if not text:
            self._said.pop(subject, None)
        elif text != self._said.get(subject):
            self.throttled(subject, text)
