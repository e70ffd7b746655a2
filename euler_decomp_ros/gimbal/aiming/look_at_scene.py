"""Where points are, seen from the rig's base: by TF, and by the rig's own joints."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...solver.checks import shown
from ...solver.quaternion import Vector
from ..config.schema import Settings
from ..sensing.placement import Placement, turned
from ..sensing.tf_buffer import TfBuffer, outside_history
from ..sensing.tf_history import History

UP: Vector = (0.0, 0.0, 1.0)


class Spot(NamedTuple):
    """A point that rides on a TF frame, in metres."""

    frame: str
    xyz: Vector


class Scene:
    """The frames around a rig. Lookups raise a ValueError that names the cause.

    `payload_at` gives the payload's frame in the base for joint positions.
    """

    def __init__(
        self, settings: Settings, payload_at: Callable[[Sequence[float]], Placement]
    ) -> None:
        self.tf = TfBuffer()
        base_link, tip_link = settings.urdf.base_link.lstrip("/"), settings.urdf.tip_link
        self.base = settings.look_at.base_frame.lstrip("/") or base_link
        self.fixed = settings.look_at.fixed_frame.lstrip("/") or self.base
        # robot_state_publisher's frame_prefix goes before the tip as it does before the base.
        prefix = self.base.removesuffix(base_link) if self.base.endswith(base_link) else ""
        self._tip = tip_link and prefix + tip_link.lstrip("/")
        self._payload_at = payload_at
        self._joints: History[Sequence[float]] = History(False, _between)

    def note_joints(self, positions: Sequence[float], stamp: int) -> None:
        """Remember where the joints were at `stamp`."""
        if self._tip:
            if self._joints.restarts_at(stamp):
                self._joints = History(False, _between)
            self._joints.add(stamp, self.base, tuple(positions))

    def on_payload(self, frame: str) -> bool:
        """Whether `frame` is known to be fixed to the payload."""
        if not (self._tip and self.tf.connects(self._tip, frame)):
            return False
        return not self.tf.latest_time(self._tip, frame)

    def pin(self, spot: Spot, stamp: int) -> Spot:
        """The point of the fixed frame at which `spot` was at `stamp`; at the latest for 0."""
        self._need_base(spot.frame)
        if self.tf.connects(self.base, spot.frame) or not self.on_payload(spot.frame):
            return Spot(self.fixed, self.tf.lookup(self.fixed, spot.frame, stamp).apply(spot.xyz))
        if not self._joints.stamps:
            raise ValueError(f"neither TF nor joint_states has placed {shown(spot.frame)} yet")
        sample = self._joints.at(stamp)
        if sample is None:
            raise outside_history(self._joints, stamp, "joint positions")
        on_tip = self.tf.lookup(self._tip, spot.frame).apply(spot.xyz)
        return self.pin(Spot(self.base, self._payload_at(sample[1]).apply(on_tip)), stamp)

    def view(self, spot: Spot) -> tuple[Vector, Vector]:
        """`spot`, and the direction that is up, in the base frame as TF last had it."""
        self._need_base(spot.frame)
        world = self.tf.newest(self.base, self.fixed)
        frame = world if spot.frame == self.fixed else self.tf.newest(self.base, spot.frame)
        return frame.apply(spot.xyz), turned(world.rotation, UP)

    def _need_base(self, frame: str) -> None:
        if not self.base and (frame or self.fixed):
            raise ValueError(
                f"look_at.base_frame is not set, so {shown(frame or self.fixed)} cannot be placed"
            )


def _between(a: Sequence[float], b: Sequence[float], share: float) -> Sequence[float]:
    """Joint positions `share` of the short way from a to b, as feedback may wrap."""
    return [start + share * math.remainder(end - start, math.tau) for start, end in zip(a, b)]
