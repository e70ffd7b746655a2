"""gimbal_node: connects source → pipeline → output, with diagnostics looking on.

Samples arrive on the input thread, and all else on the executor's. One lock guards what they
share.
"""

import threading
from math import hypot
from time import monotonic
from typing import Any

from geometry_msgs.msg import QuaternionStamped
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from std_srvs.srv import Trigger

from ..gimbal.config import Config, build_config, read_general
from ..gimbal.pipeline import Pipeline
from ..gimbal.sensing.messages import quaternion_of
from ..solver.quaternion import IDENTITY, Quaternion, unit
from .diagnostics import Diagnostics
from .health import InputHealth, Report, lock_report, tracking_report
from .input_thread import InputThread
from .outputs import create_output
from .parameters import Parameters, refuse_topic_clashes
from .services import DecompositionServices
from .sources import Source, latched_qos, sensor_qos
from .startup import StartupWait

_WATCHDOG_PERIOD = 0.1
_LOG_PERIOD = 5.0


class GimbalNode(Node):
    """Raises ValueError, naming the parameter, if its configuration is bad."""

    def __init__(self, **options: Any) -> None:
        super().__init__("gimbal_node", **options)
        self._lock = threading.Lock()
        self._thread = InputThread(self, self._lock)
        self._pipeline: Pipeline | None = None
        self._joint_states: Any = None
        self._listening = False
        self._target = IDENTITY
        self._urdf = ""
        self._logged_at: dict[str, float] = {}

        self._ros_parameters = Parameters(self, self._retune)
        settings = read_general(self._ros_parameters.given)
        urdf_by_topic = settings["urdf.base_link"] and not settings["robot_description"]
        config = None if urdf_by_topic else build_config(self._ros_parameters.given)
        refuse_topic_clashes(self, settings)
        self._source = Source(self, settings, self._on_sample, self._on_reject)
        self._health = InputHealth(self._source.topic, settings["input.timeout"], monotonic())
        self._diagnostics = Diagnostics(self, settings["hardware_id"], self._reports)
        self._ros_parameters.declare(settings)

        self.create_subscription(QuaternionStamped, "~/target", self._on_target, sensor_qos(1))
        self.create_service(Trigger, "~/zero", self._on_zero)
        DecompositionServices(self, lambda: self._pipeline.tracker.rig if self._pipeline else None)
        # On the steady clock, so that diagnostics go on while simulated time stands still.
        self.create_timer(
            _WATCHDOG_PERIOD, self._watch, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )
        if config:
            self._start(config)
        else:
            self.create_subscription(String, "robot_description", self._on_urdf, latched_qos())

    def destroy_node(self) -> None:
        """Stop the input thread first."""
        self._thread.stop()
        super().destroy_node()

    def _start(self, config: Config) -> None:
        for warning in config.warnings:
            self.get_logger().warning(warning)
        self._ros_parameters.declare(config.values, config.rig.joints)
        self._pipeline = Pipeline(config, self._now)
        self._output = create_output(self, config, self._pipeline)
        self._pipeline.frames.target = self._target
        self._joint_states = self.create_subscription(
            JointState, "joint_states", self._on_joint_states, sensor_qos()
        )
        if self._pipeline.rate:
            self.create_timer(1 / self._pipeline.rate, self._on_tick)
        states, output = map(self.resolve_topic_name, ("joint_states", config["output.topic"]))
        self._startup = StartupWait(
            self, config["startup_wait"], self._source.topic, states, own_states=states == output
        )
        self.get_logger().info(
            f"{', '.join(config.rig.joints)}: {config['mode']} {self._source.topic} -> {output}"
        )

    def _listen_when_ready(self, pipeline: Pipeline) -> None:
        """Take input once the joints' positions are known, or are not going to be."""
        if not pipeline.unmeasured or self._startup.over():
            self._listening = True
            self._source.subscribe(self._thread)
            self._thread.start()

    def _now(self) -> int:
        return self.get_clock().now().nanoseconds

    def _on_sample(self, quaternion: Quaternion, stamp: int) -> None:
        pipeline, health = self._pipeline, self._health
        assert pipeline is not None
        try:
            reading = unit(quaternion)
        except ValueError as error:
            return self._on_reject(str(error))
        if command := pipeline.accept(reading, stamp):
            self._output(command.positions, stamp)
        health.accepted += 1
        health.accepted_at = now = monotonic()
        if not stamp:
            health.zero_stamps += 1
        if not 0.99 < (length := hypot(*quaternion)) < 1.01:
            health.not_unit, health.length = health.not_unit + 1, length
        self._diagnose(now)

    def _on_reject(self, reason: str) -> None:
        health = self._health
        health.rejected += 1
        health.rejected_at, health.last_reason = monotonic(), reason
        self._warn_throttled("rejected", f"rejected a sample ({health.rejected} so far): {reason}")
        self._diagnose(health.rejected_at)

    def _on_tick(self) -> None:
        assert self._pipeline is not None
        with self._lock:
            now, stamp = monotonic(), self._now()
            if command := self._pipeline.tick(stamp, self._health.stale(now)):
                self._output(command.positions, stamp)
            self._diagnose(now)

    def _on_joint_states(self, message: JointState) -> None:
        assert self._pipeline is not None
        with self._lock:
            self._pipeline.measure(dict(zip(message.name, message.position)))
        if not self._listening:
            self._listen_when_ready(self._pipeline)

    def _on_target(self, message: QuaternionStamped) -> None:
        try:
            self._target = unit(quaternion_of(message.quaternion))
        except ValueError as error:
            return self._warn_throttled("target", f"ignored a target, keeping the last: {error}")
        if self._pipeline:
            self._pipeline.frames.target = self._target

    def _on_urdf(self, message: String) -> None:
        if self._pipeline:
            if message.data != self._urdf:
                self._warn_throttled("urdf", "robot_description has changed; restart to use it")
            return
        try:
            config = build_config({**self._ros_parameters.given, "robot_description": message.data})
        except ValueError as error:
            self._health.urdf_error = str(error)
            self.get_logger().error(self._health.urdf_error)
            return
        self._urdf, self._health.urdf_error = message.data, ""
        self._start(config)

    def _on_zero(self, request: Any, response: Any) -> Any:
        with self._lock:
            try:
                if self._pipeline is None or self._health.stale(monotonic()):
                    raise ValueError("there is no fresh orientation")
                heading = self._pipeline.frames.zero()
            except ValueError as error:
                response.success, response.message = False, f"cannot zero: {error}"
            else:
                response.success, response.message = True, f"heading {heading:.4f} rad is now zero"
        return response

    def _retune(self, given: dict[str, Any]) -> None:
        if self._pipeline is None:
            read_general(given)
            return
        config = build_config({**given, "robot_description": self._urdf} if self._urdf else given)
        with self._lock:
            self._pipeline.retune(config)

    def _watch(self) -> None:
        if self._thread.failure:
            raise self._thread.failure
        if self._pipeline and not self._listening:
            self._listen_when_ready(self._pipeline)
        elif self._pipeline and self._pipeline.command and self._joint_states:
            self.destroy_subscription(self._joint_states)
            self._joint_states = None
        with self._lock:
            self._diagnose(monotonic())

    def _diagnose(self, now: float) -> None:
        level = self._health.level(now)
        if self._pipeline and (command := self._pipeline.command):
            self._diagnostics.update(now, (level, command.gimbal_lock, command.hindered))
        else:
            self._diagnostics.update(now, (level, False, False))

    def _reports(self, now: float) -> tuple[Report, ...]:
        problem = ""
        if self._pipeline is None:
            topic = self.resolve_topic_name("robot_description")
            problem = self._health.urdf_error or f"no URDF has come on {topic}"
        elif self._health.stale(now) or not self._health.accepted:
            problem = self._source.problem()
        report = self._health.report(now, problem, self._pipeline)
        if problem and (self._listening or self._pipeline is None):
            self._warn_throttled("waiting", report.message)
        return report, lock_report(self._pipeline), tracking_report(self._pipeline)

    def _warn_throttled(self, subject: str, text: str) -> None:
        """rclpy's own throttle inspects the stack on every call, too slow for a flood."""
        now = monotonic()
        if now >= self._logged_at.get(subject, -_LOG_PERIOD) + _LOG_PERIOD:
            self._logged_at[subject] = now
            self.get_logger().warning(text)
