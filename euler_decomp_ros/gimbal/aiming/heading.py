"""The heading that a stabilised payload turns with."""

import math

from ...solver.quaternion import Quaternion, about, angle_between
from ..sensing.body import nose
from ..sensing.zero import UP

_GAIN = 4.0  # 1 / cos(pitch) at about 75°
_CATCH_UP = 2.0  # rad/s when level


class Heading:
    """Follows the nose's bearing. That flips as the nose passes vertical, so its pace is bound."""

    def __init__(self) -> None:
        self._angle = 0.0
        self._body: Quaternion | None = None

    def follow(self, body: Quaternion, step: float) -> Quaternion:
        """The turn about the vertical for `body`, `step` seconds after the last."""
        bearing, level = nose(body)
        turned = angle_between(self._body, body) if self._body else math.inf
        most = _GAIN * turned + _CATCH_UP * level * step
        turn = math.remainder(bearing - self._angle, math.tau)
        self._angle = math.remainder(self._angle + min(max(turn, -most), most), math.tau)
        self._body = body
        return about(UP, self._angle)
