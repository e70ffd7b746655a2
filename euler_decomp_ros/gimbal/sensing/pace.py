"""Time steps that are safe to give to real joints."""

import math
from collections import deque
from collections.abc import Callable
from statistics import median_low

from .step_clock import StepClock

MOST_STEPS = 3
"""One command never spends more than this many ordinary steps."""

_BUNCHED = 3e-4  # seconds: stamps this close came in one batch, and say nothing of the rate


class PacedClock(StepClock):
    """A `StepClock` on nanoseconds whose steps are at most `MOST_STEPS` ordinary ones.

    A joint stands still through a gap in its commands, so the time of a gap cannot be spent.

    Args:
        ordinary: the ordinary step in seconds, until steps have been seen. After that it is the
            median of the last nine, so that steady slow input keeps its full speed.
        fixed: keep `ordinary` whatever the steps are. The stamps are then a timer's, so one that
            goes back is a clock that was set, and not a late sample.
    """

    def __init__(
        self,
        timeout: float,
        ordinary: float,
        fixed: bool = False,
        fallback: Callable[[], int] | None = None,
    ) -> None:
        super().__init__(timeout, 1e-9, fallback)
        self.shortened = 0
        """Steps so far that were cut down."""
        self.assumed = ordinary
        """The ordinary step until one has been seen."""
        self._seen: deque[float] = deque(maxlen=0 if fixed else 9)
        if fixed:
            self._most_late = 0.0

    @property
    def ordinary(self) -> float:
        """The usual step, in seconds."""
        return median_low(self._seen) if self._seen else self.assumed

    def step(self, stamp: float) -> float:
        """The step that ends at `stamp`."""
        step = allowed = StepClock.step(self, stamp)
        seen = self._seen
        if step > MOST_STEPS * (min(seen) if seen else 0.0):  # or the median is not needed
            most = MOST_STEPS * self.ordinary
            if step > most:
                self.shortened += not math.isclose(step, most)
                allowed = most
        if step > _BUNCHED:
            seen.append(step)
        return allowed
