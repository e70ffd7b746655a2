"""How far each servo rests from its command, under a load that it does not fully resist."""

from collections.abc import Sequence

_MOST = 0.1  # radians; a joint further than this from its command is moving or stalled
_RESTING, _MOVING = 0.7, 30.0  # time constants, in seconds
_TRAIL = 0.2  # seconds over which a joint's recent movement is judged
_NEARLY_STILL = 0.01  # radians moved in that time


class Droop:
    """The lasting part of command minus position. A moving joint lags too, so it teaches little."""

    def __init__(self, count: int) -> None:
        self.angles = [0.0] * count
        """Radians, a joint."""
        self._trails: list[float] = []
        self._unrest = [0.0] * count

    def learn(self, command: Sequence[float], positions: Sequence[float], step: float) -> None:
        """Take a reading of the joints, `step` seconds after the last."""
        self._trails = self._trails or list(positions)
        share = step / (step + _TRAIL)
        for k, (wanted, position) in enumerate(zip(command, positions)):
            moved = 0.5 * (wanted + position) - self._trails[k]  # so that either counts
            self._trails[k] += share * moved
            self._unrest[k] = max((1.0 - share) * self._unrest[k], abs(moved) / _NEARLY_STILL)
            if abs(wanted - position) < _MOST:
                pace = step * (1.0 / _MOVING + 1.0 / (_RESTING * (1.0 + self._unrest[k] ** 4)))
                self.angles[k] += pace / (1.0 + pace) * (wanted - position - self.angles[k])
