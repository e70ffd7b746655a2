"""The rotation that puts a rig's line of sight through a point."""

import math
from collections.abc import Sequence

from ...solver.quaternion import Quaternion, Vector, about, multiply
from ..config import Config
from ..sensing.placement import Placement, cross, dot, minus, turned


class LookAtSolver:
    """Aims from where the payload is, so parallax settles over a few ticks."""

    def __init__(self, config: Config) -> None:
        self._rig, settings = config.rig, config.settings
        self._origins = [settings.origins[joint] for joint in settings.joints]
        x, y, z = settings.payload_xyz
        self._payload = Placement(config.payload, (x, y, z))

    @classmethod
    def from_config(cls, config: Config) -> "LookAtSolver":
        """The solver for a configured rig."""
        return cls(config)

    def payload_at(self, positions: Sequence[float]) -> Placement:
        """The payload's frame in the base."""
        total = Placement()
        for axis, origin, position in zip(self._rig.axes, self._origins, positions):
            turn = about(axis, position)
            total = total.carry(Placement(turn, minus(origin, turned(turn, origin))))
        return total.carry(self._payload)

    def refuse_close(self, point: Vector) -> None:
        """Raise ValueError for a point among the rig's own offsets."""
        centre = self._origins[1]
        if math.dist(point, centre) <= math.dist(self._payload.translation, centre) + 1e-3:
            raise ValueError("the point is too close to aim at")

    def rotation(self, point: Vector, near: Sequence[float], up: Vector) -> Quaternion:
        """G, turned from `near` toward the point, with a level horizon."""
        self.refuse_close(point)
        rotation = self._rig.orientation(near)
        sight = turned(rotation, self._rig.boresight)
        wanted = minus(point, self.payload_at(near).translation)
        for _ in range(2):  # first the line of sight, then the horizon
            axis = cross(sight, wanted)
            if sine := math.hypot(*axis):
                angle = math.atan2(sine, dot(sight, wanted))
                rotation = multiply(about([a / sine for a in axis], angle), rotation)
            sight = turned(rotation, cross(self._rig.boresight, (0.0, 0.0, 1.0)))
            wanted = cross(wanted, up)
        return rotation
