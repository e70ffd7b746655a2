"""Sense, aim, track: the one path to a command, for the node, `track` and the simulated rig."""

import math
from collections.abc import Callable, Mapping

from ..solver.quaternion import Quaternion
from .aiming.aims import Aims
from .aiming.frames import Frames
from .config import Config
from .sensing.joints import Joints
from .sensing.pace import PacedClock
from .sensing.samples import InputRecord
from .sensing.sensor import Sensor
from .sensing.stamp_watch import StampWatch
from .startup import Graph, Startup
from .state import MOVING, State
from .timing import Timing
from .tracking.feedback import Feedback
from .tracking.tracker import Command, Tracker


class Pipeline:
    """Turns readings into commands. Stamps are integer nanoseconds. Not thread-safe.

    Give each orientation to `accept` and each joint_states message to `measure`, and call `tick`
    every `period` seconds while `ticking`. Send the joints each command that these return.

    Args:
        clock: the time in nanoseconds, on the clock of the ticks. It dates arrivals, and times
            the steps when stamps are zero or stuck.
        wall: seconds of real time. Without it the input is stale only when `tick` is told so.

    Example:
        >>> pipeline = Pipeline(build_config({"output.rate": 100, "limits.yaw.max_velocity": 2}))
        >>> pipeline.accept((0.0, 0.0, 0.6, 0.8), stamp=0)
        >>> [pipeline.tick(k * 10**7).positions[0] for k in range(3)]
        [0.0, 0.02, 0.04]
    """

    def __init__(
        self,
        config: Config,
        clock: Callable[[], int] | None = None,
        wall: Callable[[], float] | None = None,
    ) -> None:
        settings, lock = config.settings, config.settings.lock
        self.timing = Timing(config, clock, wall)
        self.rate, self.period = settings.output.rate, self.timing.period
        timeout = settings.input.timeout if wall else math.inf
        self.record = InputRecord(settings.input.topic, timeout, self.timing.wall())
        self.stamps = StampWatch()
        self.frames = Frames(config)
        self.sensor = Sensor(config, self.frames, clock)
        self.joints = Joints(config.rig, settings.feedback.max_error)
        self.aims = Aims(config, self.frames, self.sensor)
        self.tracker = Tracker(config.rig, settings.initial_positions, lock.tolerance, lock.zone)
        self.startup = Startup(settings.startup_wait, settings.output.type != "joint_state")
        self.state = State.WAITING
        self.command: Command | None = None
        """The last command."""
        self.stamp = 0
        """Its stamp: that of its sample or tick."""
        self.step = 0.0
        """The seconds that it was given."""
        self._feedback = Feedback(self.tracker, self.joints)
        self._unanswered: int | None = None
        self._rejoined = False
        self._adopt_limits()

    @property
    def clock(self) -> PacedClock:
        """What times the commands: the ticks with output.rate, or else the samples."""
        return self.timing.ticks if self.rate else self.timing.samples

    @property
    def unmeasured(self) -> set[str]:
        """The joints whose positions have not been heard."""
        return self.joints.unmeasured

    @property
    def ticking(self) -> bool:
        """Whether something must move with no input, so that `tick` is needed."""
        if self.rate or not self.aims.uses_input or (self._brakes and not self.tracker.at_rest):
            return True
        return self.aims.when_stale is State.HOMING and self.record.stale(self.timing.wall())

    @property
    def settled(self) -> bool:
        """Whether, with no more input, a tick would only repeat the last command."""
        arrived = self.state is State.HOMING and self.command and not self.command.error
        return self.tracker.at_rest and bool(self.state not in MOVING or arrived)

    def accept(self, reading: Quaternion, stamp: int) -> Command | None:
        """Take a unit quaternion. Returns its command, unless commands come from `tick`."""
        record, now = self.record, self.timing.wall()
        if self.sensor.payload and self.sensor.payload.repeats(reading, now):
            if self.sensor.payload.frozen(now):
                record.reject("the sensor repeats one reading while the joints move", now)
            return None
        if now - record.accepted_at > record.timeout:
            self.sensor.forget()
        record.accepted += 1
        record.accepted_at = now
        self.sensor.read(reading, stamp)
        if self.rate or not self.aims.uses_input:
            return None
        step = self.timing.step(self.timing.samples, stamp)
        if self.startup.graph:
            self.stamps.add(stamp, step, self.timing.joint_time())
        command = self._command(self.aims.state(False), stamp, step, None, now)
        self._unanswered = stamp if self.state is State.STARTING else None
        return command

    def tick(self, stamp: int, stale: bool = False) -> Command | None:
        """The command for this instant, if there is one. `stale` overrules a fresh input."""
        now, timing = self.timing.wall(), self.timing
        stale = stale or self.record.stale(now)
        state = self.aims.state(stale)
        if not self.ticking:  # the caller keeps time for a by-sample pipeline
            return self._command(state, stamp, timing.step(timing.samples, stamp), None, now)
        if not (self.rate or stale) and self.aims.uses_input:
            if not timing.overdue(now - self.record.accepted_at):
                return None
            state = State.STALE  # with no samples to brake by, ticks must
        return self._command(state, stamp, timing.step(timing.ticks, stamp), stamp, now)

    def measure(self, positions: Mapping[str, float], stamp: int = 0) -> None:
        """Take the joints' positions, by name, as of `stamp`."""
        self.startup.wake(self.timing.wall())
        now = self.timing.joint_time()
        if self.command is None:
            self._feedback.start(positions, now)
        elif self._feedback.compare(positions, self.timing.in_use.ordinary, now):
            self._rejoined = True
        wanted = self.sensor.payload or self.aims.look_at_in_use
        if wanted and (measured := self.joints.whole(now)):
            arrival = self.sensor.arrival(stamp)
            if self.sensor.payload:
                self.sensor.payload.joints(measured, stamp, arrival)
            if self.aims.look_at_in_use:
                self.aims.look_at.joints(measured, stamp or arrival)

    def observe(self, graph: Graph) -> Command | None:
        """Take who else is there, often. Returns the command for a sample that had to wait."""
        now = self.timing.wall()
        self.timing.go_live()
        self.joints.count_publishers(graph.state_publishers)
        self.startup.observe(graph, self.joints, self.timing.joint_time(), now)
        stamp, age = self._unanswered, now - self.record.accepted_at
        if not self.startup.open:
            self.state = State.STARTING
        elif stamp is not None:
            self._unanswered = None
            if age <= self.record.timeout + self.startup.wait and self.aims.uses_input:
                self.timing.step(self.timing.samples, stamp)
                return self._command(self.aims.state(False), stamp, 0.0, None, now)
        return None

    def retune(self, config: Config) -> None:
        """Adopt the live settings of `config`, and ease into whatever they change."""
        rig, lock = config.rig, config.settings.lock
        self.frames.retune(config)
        self.sensor.retune(config)
        self.aims.retune(config)
        self.tracker.retune(rig.max_velocity, lock.tolerance, lock.zone, rig.max_acceleration)
        self._adopt_limits()
        if self.command is not None:
            self.tracker.ease()

    def zero(self, all_axes: bool = False) -> float:
        """Take the present heading, or orientation, as zero. Returns what the heading was."""
        if self.record.stale(self.timing.wall()) or self.frames.body is None:
            raise ValueError("there is no fresh orientation")
        heading = self.frames.zero(all_axes)
        self.sensor.forget()
        return heading

    def _adopt_limits(self) -> None:
        rig = self.tracker.rig
        self._brakes = min(rig.max_acceleration) < math.inf
        self.startup.needs_listener = self._brakes or min(rig.max_velocity) < math.inf

    def _command(
        self, state: State, stamp: int, step: float, tick: int | None, now: float
    ) -> Command | None:
        """Aim and track, for a `tick` or, with None, for a sample."""
        self.startup.wake(now)
        if not self.startup.open:
            self.state = State.STARTING
            return None
        before, self.state = self.state, state
        if self.command is None:
            step = 0.0
        elif before is not state or self._rejoined or self.timing.after_silence():
            step = self._take_up(before, step)
        command = self.aims.move(state, self.tracker, step, tick, now)
        if self.aims.look_at_in_use and not self.joints.known(self.timing.joint_time()):
            self.aims.look_at.commanded(self.tracker.positions, stamp)  # before any command too
        if command is None:
            if self.command is None and (state is not State.HOLDING or self.unmeasured):
                return None  # to send an assumed position would move the joints for nothing
            command = self.tracker.brake(step)
        self.command, self.stamp, self.step = command, stamp, step
        self.timing.commanded(state in MOVING)
        if self.sensor.payload:
            self.sensor.payload.commanded(command.positions)
        return command

    def _take_up(self, before: State, step: float) -> float:
        """Start from the joints if they have been left alone. Returns the step that then holds."""
        timing, rejoined, self._rejoined = self.timing, self._rejoined, False
        rested = before not in MOVING and self.state in MOVING and self.tracker.at_rest
        if rested or before is State.STARTING or timing.after_silence():
            rejoined |= self._feedback.resume(
                timing.in_use.ordinary, timing.moved_at, timing.joint_time(), self.state in MOVING
            )
        self.aims.restart()
        return min(step, timing.in_use.ordinary) if rejoined else step
