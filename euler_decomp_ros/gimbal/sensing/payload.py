"""The body's orientation, from a sensor that rides on the payload."""

from collections import deque
from collections.abc import Sequence

from ...solver.quaternion import Quaternion, inverse, multiply
from ..config import Config


class PayloadSensor:
    """Works out the body from the payload and the joints. Times are integer nanoseconds."""

    def __init__(self, config: Config) -> None:
        self.problem = ""
        """Why `body` last gave None."""
        self.stamp = 0
        """The instant at which the last body held."""
        self._rig, self._payload = config.rig, config.payload
        self._readings: deque[tuple[int, int, Sequence[float]]] = deque(maxlen=64)

    def joints(self, positions: Sequence[float], stamp: int, arrival: int) -> None:
        """Take a reading of all the joints, in the rig's order, unwrapped."""
        self._readings.append((stamp, arrival, positions))

    def commanded(self, positions: Sequence[float]) -> None:
        """Take the latest command."""
        self._command = positions

    def body(self, payload: Quaternion, stamp: int, arrival: int) -> Quaternion | None:
        """The body's orientation when the payload's was read, or None: see `problem`."""
        if not self._readings or arrival - self._readings[-1][1] > 250_000_000:
            state = "stale" if self._readings else "missing"
            self.problem = f"input.mounted_on is payload, and joint_states is {state}"
            return None
        self.problem, self.stamp = "", stamp
        positions = min(reversed(self._readings), key=lambda r: abs(r[0] - stamp))[2]
        return multiply(payload, inverse(multiply(self._rig.orientation(positions), self._payload)))
