"""Where points are, seen from the rig's base: by TF, and by the rig's own joints."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ....solver.checks import shown
from ....solver.quaternion import Vector
from ...config.schema import Settings
from ...config.urdf import read_chain
from ...sensing.placement import Placement, turned
from ...sensing.tf_buffer import NotYetError, TfBuffer, outside_history
from ...sensing.tf_history import History
from .linkage import Linkage, View

_UP: Vector = (0.0, 0.0, 1.0)


class Spot(NamedTuple):
    """A point that rides on a TF frame, in metres."""

    frame: str
    xyz: Vector


class Scene:
    """The frames around a rig. Lookups raise a ValueError that names the cause."""

    def __init__(self, settings: Settings, linkage: Linkage) -> None:
        self.tf = TfBuffer()
        urdf, base_link = settings.urdf, settings.urdf.base_link.lstrip("/")
        self.base = settings.look_at.base_frame.lstrip("/") or base_link
        self._fixed = settings.look_at.fixed_frame.lstrip("/") or self.base
        self._linkage = linkage
        self._joints: History[Sequence[float]] = History(False, _between)
        self._tip = ""
        if base_link:
            # robot_state_publisher's frame_prefix goes before the tip as it does before the base.
            prefix = self.base.removesuffix(base_link) if self.base.endswith(base_link) else ""
            self._tip = prefix + urdf.tip_link.lstrip("/")
            chain = read_chain(settings.robot_description, urdf.base_link, urdf.tip_link)
            self._tip_at_zero = Placement(chain.payload, chain.payload_xyz)

    def note_joints(self, positions: Sequence[float], stamp: int) -> None:
        """Remember where the joints were at `stamp`."""
        if self._tip:
            if self._joints.restarts_at(stamp):
                self._joints = History(False, _between)
            self._joints.add(stamp, self.base, tuple(positions))

    def settle(self, spot: Spot, stamp: int) -> Spot:
        """What to follow for a point with this stamp: where it then was in the fixed frame.

        With stamp 0 it rides on its own frame, unless that rides on the payload, which could
        never catch up with it.
        """
        self._need_base(spot.frame)
        on_payload = self._on_payload(spot.frame)
        if not (stamp or on_payload):
            return spot
        if on_payload and not self.tf.connects(self.base, spot.frame):
            spot = Spot(self.base, self._by_joints(spot, stamp))
        return Spot(self._fixed, self.tf.lookup(self._fixed, spot.frame, stamp).apply(spot.xyz))

    def view(self, spot: Spot, now: int, lead: int) -> View:
        """`spot`, and up, in the base frame as they should be `lead` after `now`."""
        self._need_base(spot.frame)
        world = frame = self.tf.present(self.base, self._fixed, now, lead)
        if spot.frame != self._fixed:
            if self._on_payload(spot.frame):
                raise ValueError(f"{shown(spot.frame)} is fixed to the payload, which aims at it")
            frame = self.tf.present(self.base, spot.frame, now, lead)
        return View(frame.apply(spot.xyz), turned(world.rotation, _UP))

    def _on_payload(self, frame: str) -> bool:
        """Whether `frame` is known to be fixed to the URDF's tip."""
        if not (self._tip and self.tf.connects(self._tip, frame)):
            return False
        return not self.tf.latest_time(self._tip, frame)

    def _by_joints(self, spot: Spot, stamp: int) -> Vector:
        """A point on the payload, in the base frame at `stamp`."""
        if not self._joints.stamps:
            raise NotYetError(f"neither TF nor joint_states says where {shown(spot.frame)} is")
        sample = self._joints.at(stamp)
        if sample is None:
            raise outside_history(self._joints, stamp, "joint positions")
        at_zero = self._tip_at_zero.carry(self.tf.lookup(self._tip, spot.frame)).apply(spot.xyz)
        return self._linkage.motion(sample[1]).apply(at_zero)

    def _need_base(self, frame: str) -> None:
        if not self.base and (frame or self._fixed):
            raise ValueError(
                f"look_at.base_frame is not set, so {shown(frame or self._fixed)} cannot be placed"
            )


def _between(a: Sequence[float], b: Sequence[float], share: float) -> Sequence[float]:
    """Joint positions `share` of the short way from a to b, since feedback may wrap."""
    return [start + share * math.remainder(end - start, math.tau) for start, end in zip(a, b)]
