"""The modes that go by the body's orientation: follow and stabilize (docs/frames.md)."""

from ...solver.quaternion import IDENTITY, Quaternion, inverse, multiply
from ..config import Config
from ..sensing.body import Body, inverse_or_identity
from .heading import Heading


class Frames(Body):
    """Adds the mode and the target T to the body B, and gives the joints' rotation G."""

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.target = IDENTITY
        self.base_from_target = IDENTITY
        """In stabilize: takes the frame in which T is given to the base, as of the last G."""
        self._unpayload = inverse_or_identity(config.payload)
        self.mode = ""
        self._heading: Heading | None = None
        self.retune(config)

    def retune(self, config: Config) -> None:
        """Adopt the mode, and whether T turns with the heading."""
        settings = config.settings
        if not settings.stabilize.follow_heading:
            self._heading = None
        elif self._heading is None or settings.mode != self.mode:
            self._heading = Heading()
        self.mode = settings.mode

    def joint_rotation(self, step: float, body: Quaternion | None = None) -> Quaternion:
        """G for `body`, by default the latest, `step` seconds after it was last asked for."""
        rotation = body or self.body or IDENTITY  # follow: G·P = B
        if self.mode == "stabilize":
            rotation = self._stabilize(rotation, step)
        return rotation if self._unpayload is IDENTITY else multiply(rotation, self._unpayload)

    def zero(self, all_axes: bool = False) -> float:
        """As `Body.zero`."""
        heading = super().zero(all_axes)
        self._heading = self._heading and Heading()
        return heading

    def _stabilize(self, body: Quaternion, step: float) -> Quaternion:
        """G·P, from B·G·P = T."""
        to_base = inverse(body)
        if self._heading:
            to_base = multiply(to_base, self._heading.follow(body, step))
        self.base_from_target = to_base
        return multiply(to_base, self.target)
