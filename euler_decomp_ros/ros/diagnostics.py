"""Publish /diagnostics once a second, and at once on a change of level."""

from collections.abc import Callable

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from ..gimbal.report import Report

_SUBJECTS = ("input", "gimbal lock", "tracking", "joints")
_LEVELS = (DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR)
_CHANGES_A_SECOND = 30  # a level that flaps with every sample must not flood the topic


class Diagnostics:
    """Sends the reports that `reports(now)` makes."""

    def __init__(
        self,
        node: Node,
        hardware_id: str,
        reports: Callable[[float], tuple[Report, ...]],
        full_names: bool = False,
    ) -> None:
        self._node, self._reports = node, reports
        self._hardware_id = hardware_id or node.get_fully_qualified_name()
        self._name = node.get_fully_qualified_name() if full_names else node.get_name()
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 50)
        self._levels: tuple[object, ...] = ()
        self._due = 0.0
        self._changes_left = 0

    def update(self, now: float, levels: tuple[object, ...]) -> None:
        """Publish if a second has passed, or `levels` are not those last published."""
        if now >= self._due:
            self._due = self._due + 1.0 if now < self._due + 1.0 else now + 1.0
            self._changes_left = _CHANGES_A_SECOND
        elif levels != self._levels and self._changes_left:
            self._changes_left -= 1
        else:
            return
        self._levels = levels
        message = DiagnosticArray()
        message.header.stamp = self._node.get_clock().now().to_msg()
        message.status = [
            DiagnosticStatus(
                level=_LEVELS[report.level],
                name=f"{self._name}: {subject}",
                message=report.message,
                hardware_id=self._hardware_id,
                values=[KeyValue(key=k, value=str(v)) for k, v in report.values.items()],
            )
            for subject, report in zip(_SUBJECTS, self._reports(now))
        ]
        self._publisher.publish(message)
