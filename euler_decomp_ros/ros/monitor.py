"""Gathers the pipeline's reports, and what only ROS knows, for the diagnostics and the log."""

from collections.abc import Callable, Mapping
from time import monotonic
from typing import Any

from rclpy.node import Node

from ..gimbal import health
from ..gimbal.pipeline import Pipeline
from ..gimbal.report import OK, Report
from ..gimbal.sensing.samples import InputRecord
from .diagnostics import Diagnostics
from .log import Log

_QUIET_START = 5.0  # seconds in which others may not have been discovered, so the log waits


class Monitor:
    """Call its methods with the node's lock held."""

    def __init__(self, node: Node, settings: Mapping[str, Any], log: Log) -> None:
        self.record = InputRecord(settings["input.topic"], settings["input.timeout"], monotonic())
        """Stands in for the pipeline's own until there is a pipeline."""
        self.pipeline: Pipeline | None = None
        self.input_problem: Callable[[], str] = str
        """Says what is known of why no samples come."""
        self.output_problem = self.hint = ""
        self._node, self._log, self._started = node, log, monotonic()
        self._slow_levels: tuple[object, ...] = ()
        full_names = settings["diagnostic_updater.use_fqn"]
        self._diagnostics = Diagnostics(node, settings["hardware_id"], self._reports, full_names)

    def update(self, now: float) -> None:
        """Publish if it is time, or if a level that can change with any command has changed."""
        pipeline = self.pipeline
        level = health.input_level(self.record, pipeline, now)
        command = pipeline.command if pipeline else None
        hindered = (command.gimbal_lock, command.hindered) if command else (False, False)
        self._diagnostics.update(now, (level, hindered, self._slow_levels))

    def review(self, now: float) -> None:
        """As `update`, for all the levels, and log what is wrong."""
        if pipeline := self.pipeline:
            joints, aim = health.joints_report(pipeline), health.aim_problem(pipeline)
            self._slow_levels = (joints and joints.level, bool(self.output_problem), bool(aim))
            self._log.changed("joints", joints.message if joints and joints.level != OK else "")
            self._log.changed("stamps", pipeline.stamps.problem)
            self._log.changed("sensor", pipeline.sensor.problem)
            self._log.changed("hint", self.hint)
            if now - self._started > _QUIET_START:
                self._log.changed("output", self.output_problem)
                self._log.changed("aim", aim)
        self.update(now)

    def _reports(self, now: float) -> tuple[Report, ...]:
        pipeline, record, problem = self.pipeline, self.record, ""
        if pipeline is None:
            topic = self._node.resolve_topic_name("robot_description")
            problem = record.urdf_error or f"no URDF has come on {topic}"
        elif pipeline.aims.uses_input and (record.stale(now) or not record.accepted):
            problem = self.input_problem()
        report = health.input_report(record, now, problem, pipeline)
        if problem and (record.accepted or now - self._started > _QUIET_START):
            self._log.throttled("waiting", report.message)
        if self.hint:
            report = report._replace(message=f"{report.message}; {self.hint}")
        joints = health.joints_report(pipeline)
        tracking = health.tracking_report(pipeline, self.output_problem)
        return report, health.lock_report(pipeline), tracking, *([joints] if joints else [])
