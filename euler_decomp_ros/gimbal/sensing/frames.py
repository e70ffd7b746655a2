"""From a sensor's reading to the rotation that the joints should make (docs/frames.md)."""

import math

from ...solver.quaternion import (
    IDENTITY,
    Quaternion,
    about,
    angle_between,
    from_rpy,
    inverse,
    multiply,
)
from ..config import Config

_UP = (0.0, 0.0, 1.0)
_NED_TO_ENU: Quaternion = (math.sqrt(0.5), math.sqrt(0.5), 0.0, 0.0)
_HEADING_GAIN = 4.0  # 1 / cos(pitch) at about 75°
_HEADING_CATCH_UP = 2.0  # rad/s when level


class Frames:
    """Holds the latest body orientation B and the target T, and gives the joints' rotation G."""

    def __init__(self, config: Config) -> None:
        self.mode: str = config["mode"]
        self.target = IDENTITY
        self.body: Quaternion | None = None
        self._world = _NED_TO_ENU if config["input.world_frame"] == "ned" else IDENTITY
        self._unmount = _inverse_or_identity(from_rpy(config["input.mount_rpy"]))
        self._unpayload = _inverse_or_identity(config.payload)
        self._follow_heading: bool = config["stabilize.follow_heading"]
        self._heading = 0.0

    def read(self, reading: Quaternion) -> None:
        """Take a sensor's unit quaternion S: B = W·S·M⁻¹."""
        if self._world is not IDENTITY:
            reading = multiply(self._world, reading)
        if self._unmount is not IDENTITY:
            reading = multiply(reading, self._unmount)
        if self._follow_heading:
            turned = angle_between(self.body, reading) if self.body else math.inf
            self._turn_heading(reading, _HEADING_GAIN * turned)
        self.body = reading

    def joint_rotation(self, step: float) -> Quaternion:
        """G for the latest reading, `step` seconds after it was last asked for."""
        rotation = self.body or IDENTITY
        if self._follow_heading:
            self._turn_heading(rotation, _HEADING_CATCH_UP * _nose(rotation)[1] * step)
        if self.mode == "stabilize":
            target = self.target
            if self._follow_heading:
                target = multiply(about(_UP, self._heading), target)
            rotation = multiply(inverse(rotation), target)
        return rotation if self._unpayload is IDENTITY else multiply(rotation, self._unpayload)

    def zero(self) -> float:
        """Take the present heading as zero, and return what it was."""
        if self.body is None:
            raise ValueError("there is no orientation yet")
        heading, level = _nose(self.body)
        if level < 0.01:
            raise ValueError("the body points straight up or down, so it has no heading")
        undo = about(_UP, -heading)
        self._world, self.body = multiply(undo, self._world), multiply(undo, self.body)
        self._heading = 0.0
        return heading

    def _turn_heading(self, body: Quaternion, most: float) -> None:
        """Follow the nose's bearing. That flips as the nose passes vertical, so bound its pace."""
        turn = math.remainder(_nose(body)[0] - self._heading, math.tau)
        self._heading = math.remainder(self._heading + min(max(turn, -most), most), math.tau)


def _nose(body: Quaternion) -> tuple[float, float]:
    """The bearing of the body's x axis, and the length of its level part."""
    x, y, z, w = body
    east, north = 1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y + w * z)
    return math.atan2(north, east), math.hypot(east, north)


def _inverse_or_identity(rotation: Quaternion) -> Quaternion:
    return IDENTITY if rotation == IDENTITY else inverse(rotation)
