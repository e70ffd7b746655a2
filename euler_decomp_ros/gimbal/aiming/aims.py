"""Chooses what the joints should head for, by the mode and by what has been sensed."""

from functools import cached_property

from ..config import Config
from ..sensing.sensor import Sensor
from ..state import State
from ..tracking.tracker import Command, Tracker
from .frames import Frames
from .look_at.mode import LookAt
from .steering import Steering
from .sweep import Sweep

_BY_BODY = ("follow", "stabilize")
_STATES = {
    "look_at": State.LOOKING,
    "hold": State.HOLDING,
    "home": State.HOMING,
    "sweep": State.SWEEPING,
}


class Aims:
    """Holds each mode's piece, and asks that of the present mode."""

    def __init__(self, config: Config, frames: Frames, sensor: Sensor) -> None:
        self.steering = Steering(config)
        self.look_at_in_use = False
        self._config, self._frames, self._sensor = config, frames, sensor
        source = config.settings.input
        self._has_input = source.type != "none"
        self.when_stale = State.HOMING if source.on_stale == "home" else State.STALE
        self.restart()

    @property
    def uses_input(self) -> bool:
        """Whether the mode goes by the sensor."""
        return self._has_input and self._frames.mode in _BY_BODY

    @cached_property
    def look_at(self) -> LookAt:
        """Made on first use, so that a rig that never looks at anything keeps no history."""
        self.look_at_in_use = True
        return LookAt(self._config)

    def retune(self, config: Config) -> None:
        """Adopt the live settings of `config`."""
        self._config = config
        if self.look_at_in_use:
            self.look_at.retune(config)
        self.restart()

    def restart(self) -> None:
        """Begin any sweep anew, from wherever the joints then are."""
        self._sweep: Sweep | None = None
        self._swept = 0.0

    def state(self, stale: bool) -> State:
        """What the mode calls for, given what has been sensed."""
        if self._frames.mode not in _BY_BODY:
            return _STATES[self._frames.mode]
        if stale:
            return self.when_stale
        blind = self._frames.body is None or self._sensor.problem
        return State.WAITING if blind else State.TRACKING

    def move(
        self, state: State, tracker: Tracker, step: float, tick: int | None, now: float
    ) -> Command | None:
        """Give `tracker` its target for `step` seconds, at a `tick` or for a sample, if any."""
        if state is State.TRACKING:
            frames, body = self._frames, self._sensor.estimate(tick, step)
            if self.steering.active and frames.mode == "stabilize":
                frames.joint_rotation(0.0, body)  # so that steering goes by the present body
                self.steering.turn(frames, tracker, step, now)
            return tracker.step(frames.joint_rotation(step, body), step)
        if state is State.LOOKING:
            return self.look_at.command(tracker, step, tick or 0)
        if state is State.HOMING:
            return tracker.move_to(self._config.settings.home_positions, step)
        if state is State.SWEEPING:
            if self._sweep is None or tracker.leash:
                self._sweep, self._swept = Sweep(tracker.rig, tracker.positions), 0.0
            self._swept += step
            return tracker.move_to(self._sweep.positions(self._swept), step)
        return None
