"""The path of a sample, frames → tracker, shared by the node and `euler-decomp track`."""

import math
from collections.abc import Callable, Mapping

from ..solver.quaternion import Quaternion
from .config import Config
from .config.settings import MAX_ANGLE
from .sensing.frames import Frames
from .sensing.step_clock import StepClock
from .tracking.tracker import Command, Tracker


class Pipeline:
    """Turns readings into commands. Times are integer nanoseconds. Not thread-safe.

    `clock` times the steps when stamps are zero or stuck.
    """

    def __init__(self, config: Config, clock: Callable[[], int] | None = None) -> None:
        self.frames = Frames(config)
        self.tracker = Tracker(
            config.rig, config["initial_positions"], config["lock.tolerance"], config["lock.zone"]
        )
        self.rate: float = config["output.rate"]
        timeout = max(config["input.timeout"], 2.5 / self.rate if self.rate else 0.0)
        self.clock = StepClock(timeout, 1e-9, None if self.rate else clock)
        self.command: Command | None = None
        """The last command."""
        self.step = 0.0
        """The seconds that the last command was given."""
        self.unmeasured = set(config.rig.joints)
        """The joints whose positions have not been heard."""

    def measure(self, positions: Mapping[str, float]) -> None:
        """Start from these measured positions, unless a command has gone out."""
        joints = self.tracker.rig.joints
        heard = {j: positions[j] for j in joints if abs(positions.get(j, math.nan)) < MAX_ANGLE}
        if heard and self.command is None:
            self.tracker.reset([heard.get(j, p) for j, p in zip(joints, self.tracker.positions)])
            self.unmeasured -= heard.keys()

    def accept(self, reading: Quaternion, stamp: int) -> Command | None:
        """Take a unit quaternion. Returns its command, unless commands come from `tick`."""
        self.frames.read(reading)
        return None if self.rate else self.tick(stamp)

    def tick(self, stamp: int, stale: bool = False) -> Command | None:
        """Move toward the latest reading, or hold if that is stale."""
        if self.frames.body is not None:
            self.step = step = self.clock.step(stamp)
            if not stale:
                self.command = self.tracker.step(self.frames.joint_rotation(step), step)
        return self.command

    def retune(self, config: Config) -> None:
        """Adopt the live settings of `config`, and ease into whatever they change."""
        self.frames.mode = config["mode"]
        self.tracker.retune(config.rig.max_velocity, config["lock.tolerance"], config["lock.zone"])
        if self.command is not None:
            self.tracker.ease(self.frames.joint_rotation(0.0))
