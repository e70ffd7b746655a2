"""Keeps the tracker's commands with the real joints (docs/safety.md)."""

import math
from collections.abc import Mapping, Sequence

from ..sensing.joints import Joints
from .tracker import Tracker

_SAME_PLACE = 0.02  # radians between command and joint that are only sag, or an encoder's step
_SAG = 0.1  # radians by which a loaded joint may rest short of any command
_LAG = 0.1  # seconds by which a healthy joint's reading may trail its command


class Feedback:
    """Starts the tracker from the joints, and holds it back for one that stalls.

    Times are seconds, and `step` is the ordinary one.
    """

    def __init__(self, tracker: Tracker, joints: Joints) -> None:
        self._tracker, self._joints = tracker, joints
        self._seated: Sequence[float] = ()  # the positions last taken from the joints

    def start(self, positions: Mapping[str, float], now: float) -> None:
        """Take a message from before the first command."""
        if self._joints.read(positions, None, now)[0]:
            self._tracker.resume(self._joints.latest(self._tracker.positions))
            self._seated = self._tracker.positions

    def compare(self, positions: Mapping[str, float], step: float, now: float) -> bool:
        """Take a later message. Returns whether commands start again from it."""
        tracker, joints = self._tracker, self._joints
        command = tracker.positions
        found, back = joints.read(positions, command, now)
        if joints.doubt(now):
            self._release()
        elif back and self._elsewhere(joints.trusted(command, now, now), step, _LAG):
            return self.resume(step, now, now, False)  # a driver that came late, or again
        else:
            for k in found:
                speed = tracker.rig.max_velocity[k]
                joints.watches[k].compare(joints.encoders[k].position, command[k], speed, step, now)
            tracker.leash = joints.leash()
        return False

    def resume(self, step: float, stopped_at: float, now: float, moving: bool) -> bool:
        """Go on from rest, where the joints are. Returns whether that is not the last command."""
        tracker = self._tracker
        # A reading from early in the stop shows a joint that was still on its way.
        measured = self._joints.trusted(tracker.positions, (stopped_at + now) / 2, now)
        moved = self._elsewhere(measured, step, 0.0)
        if moved and not moving and tracker.positions == self._seated:
            # To follow a joint that sags would lower it each time.
            moved = max(abs(a - b) for a, b in zip(measured, self._seated)) > _SAG
        if moved:
            tracker.resume(measured)
            self._seated = tracker.positions
            tracker.ease()
            self._release()
        elif not tracker.at_rest and min(tracker.rig.max_acceleration) < math.inf:
            tracker.resume(tracker.positions)
        return moved

    def _release(self) -> None:
        self._joints.release()
        self._tracker.leash = None

    def _elsewhere(self, measured: Sequence[float], step: float, lag: float) -> bool:
        tracker = self._tracker
        return any(
            abs(joint - command) > min(top_speed * step, _SAME_PLACE) + lag * abs(speed)
            for joint, command, speed, top_speed in zip(
                measured, tracker.positions, tracker.velocities, tracker.rig.max_velocity
            )
        )
