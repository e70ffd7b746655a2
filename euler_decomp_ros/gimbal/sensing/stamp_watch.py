"""Whether stamps keep pace with the clock. Speed limits mean nothing by sample unless they do."""

import math

_MOST_LEAD = 0.15  # seconds of motion granted beyond those that passed
_MOST_LAG = 0.5
_FAST, _SLOW = 1.1, 0.7  # paces between these are not added up
_LONGEST_WAIT = 0.1  # seconds: the rest of a longer wait is a dropout, and no lag
_BACKWARD_RUN = 5
_SHOWN_FOR = 2.0


class StampWatch:
    """Compares the steps that stamps allow with the seconds that pass between them."""

    def __init__(self) -> None:
        self.problem = ""
        """What is wrong with the stamps, for a while after it was last seen."""
        self._lead = self._lag = self._backward = 0.0
        self._last_stamp, self._last_time, self._seen_at = 0, math.nan, -math.inf

    def add(self, stamp: int, step: float, time: float) -> None:
        """Take a sample that came at `time` seconds and was given `step`."""
        passed, self._last_time = time - self._last_time, time
        backward, self._last_stamp = stamp < self._last_stamp, stamp
        if not passed > 0.0:  # the first sample, or a clock that stands still or went back
            return
        lead = self._lead + step - _FAST * passed
        lag = self._lag + _SLOW * (passed if passed < _LONGEST_WAIT else _LONGEST_WAIT) - step
        self._lead, self._lag = lead if lead > 0.0 else 0.0, lag if lag > 0.0 else 0.0
        if backward or self._backward:
            self._backward = max(self._backward + backward - passed, 0.0)
        if self._backward > _BACKWARD_RUN:
            self._found(time, "stamps keep going back (two publishers?), so speeds are not true")
        elif lead > _MOST_LEAD:
            self._found(
                time,
                "stamps outrun real time (a bag played fast, wrong units, a backlog or two "
                "publishers), so the joints may exceed max_velocity",
            )
        elif lag > _MOST_LAG:
            self._found(
                time,
                "stamps lag real time (a bag played slowly, wrong units, or samples further apart "
                "than input.timeout), so the joints are slower than they may be",
            )
        elif self.problem and not 0.0 <= time - self._seen_at <= _SHOWN_FOR:
            self.problem = ""

    def _found(self, time: float, cause: str) -> None:
        self.problem = f"{cause}; set output.rate to time commands by the node's clock"
        self._lead = self._lag = 0.0
        self._backward, self._seen_at = min(self._backward, _BACKWARD_RUN), time
