"""The orientation sensor: from its readings to the best estimate of the body."""

from collections.abc import Callable

from ...solver.quaternion import Quaternion
from ..config import Config
from .body import Body
from .estimate import Estimator
from .payload import PayloadSensor


class Sensor:
    """Feeds `body`, by way of the joints if it rides on the payload. Times are nanoseconds.

    `clock` says when a reading arrives; without one, that is at its stamp.
    """

    def __init__(self, config: Config, body: Body, clock: Callable[[], int] | None) -> None:
        on_payload = config.settings.input.mounted_on == "payload"
        self.payload = PayloadSensor(config) if on_payload else None
        self.problem = ""
        """Why the last reading gave no body."""
        self._body, self._clock = body, clock
        self._filter = Estimator(*_filtering(config))
        self._filled = False

    def arrival(self, stamp: int) -> int:
        """The time now, given the stamp of a message that has just come."""
        return self._clock() if self._clock else stamp

    def read(self, reading: Quaternion, stamp: int) -> None:
        """Take a unit quaternion."""
        body: Quaternion | None = self._body.carrier(reading)
        arrival = self.arrival(stamp) if self.payload or self._filter.active else 0
        if self.payload and body:
            body = self.payload.body(body, stamp, arrival)
            stamp, self.problem = self.payload.stamp, self.payload.problem
        if body is None:
            return self.forget()
        body = self._body.place(body)
        if self._filter.active:
            self._filter.add(body, stamp, arrival)
            self._filled = True

    def estimate(self, now: int | None, step: float) -> Quaternion | None:
        """The body to aim by, for a tick at `now` or, with None, for the latest reading."""
        return self._filter.at(now, step) if self._filled else self._body.body

    def forget(self) -> None:
        """Drop the history, after a break in it."""
        self._filter.reset()
        self._filled = False

    def retune(self, config: Config) -> None:
        """Adopt the live settings."""
        self._filter.retune(*_filtering(config))
        if not self._filter.active:
            self.forget()


def _filtering(config: Config) -> tuple[float, float, float]:
    settings = config.settings
    return settings.input.smoothing, settings.input.deadband, settings.prediction.horizon
