"""`mode: look_at`: which point to look at, and the rotation that does it (docs/look-at.md)."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...solver.checks import shown
from ...solver.quaternion import Quaternion
from ..config import Config
from ..sensing.placement import ORIGIN
from ..sensing.tf_buffer import MAX_DISTANCE, NotYetError
from ..tracking.tracker import Command, Tracker
from .look_at_scene import Scene, Spot
from .look_at_solver import LookAtSolver

PATIENCE_NS = 500_000_000
"""How long a point waits for the TF that places it."""

_MAX_WAITING = 64


class _Request(NamedTuple):
    spot: Spot
    stamp: int
    arrived: int


class LookAt:
    """Keeps the point to look at. Times are integer nanoseconds. Not thread-safe."""

    def __init__(self, config: Config) -> None:
        self._solver = LookAtSolver.from_config(config)
        self._scene = Scene(config.settings, self._solver.payload_at)
        frame = config.settings.look_at.frame.lstrip("/")
        self._spot = Spot(frame, ORIGIN) if frame else None
        self._requests: deque[_Request] = deque(maxlen=_MAX_WAITING)
        self._rotation: Quaternion | None = None
        self._refusal = self._trouble = ""

    @property
    def problem(self) -> str:
        """Why the last point was refused, or why the aim cannot be followed; "" if all is well."""
        return self._refusal or self._trouble

    @property
    def waiting(self) -> str:
        """What is missing while there is no aim; "" once there is one."""
        if self._rotation is not None:
            return ""
        return "waiting for a point on ~/look_at" + (f": {self.problem}" if self.problem else "")

    def transforms(self, message: Any, static: bool) -> None:
        """Take a TFMessage, rclpy's or rosbags'."""
        self._scene.tf.add(message, static)

    def joints(self, positions: Sequence[float], stamp: int) -> None:
        """Take the joints' positions at `stamp`."""
        self._scene.note_joints(positions, stamp)

    def point(self, frame: str, xyz: Sequence[float], stamp: int, now: int) -> None:
        """Take a point in metres. One that cannot be used is named in `problem`."""
        x, y, z = xyz
        if math.hypot(x, y, z) < MAX_DISTANCE:
            spot = Spot(frame.lstrip("/") or self._scene.base, (x, y, z))
            self._requests.append(_Request(spot, stamp, now))
            self._serve(now)
        else:
            self._refusal = f"point refused: expected finite numbers (no NaN), got {shown(xyz)}"

    def command(self, tracker: Tracker, step: float, now: int) -> Command | None:
        """Move `tracker` for `step` seconds toward the aim; None until there is one."""
        rotation = self.rotation(tracker.positions, now)
        return tracker.step(rotation, step) if rotation else None

    def rotation(self, positions: Sequence[float], now: int) -> Quaternion | None:
        """G for this tick, given the last command; None until there is an aim."""
        if self._requests:
            self._serve(now)
        if self._spot is not None:
            try:
                point, up = self._scene.view(self._spot)
                self._rotation, self._trouble = self._solver.rotation(point, positions, up), ""
            except ValueError as error:
                self._trouble = str(error)
        return self._rotation

    def _serve(self, now: int) -> None:
        """Adopt the newest point that can be placed, and drop those that came before it."""
        for _ in range(len(self._requests)):
            spot, stamp, arrived = request = self._requests.popleft()
            try:
                spot = self._scene.pin(spot, stamp) if stamp else spot
                self._solver.refuse_close(self._scene.view(spot)[0])
            except ValueError as error:
                if isinstance(error, NotYetError) and 0 <= now - arrived < PATIENCE_NS:
                    self._requests.append(request)
                else:
                    self._refusal = f"point refused: {error}"
            else:
                self._spot, self._refusal = spot, ""
                while self._requests and self._requests[-1].arrived < arrived:
                    self._requests.pop()
