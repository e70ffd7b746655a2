"""Whether one joint follows its commands, and how far they may go while it does not."""

import math

FREE = (-math.inf, math.inf)

_STALL_TIME = 0.3  # seconds for which a joint is held before it counts as stalled
_SLOW_TIME = 1.0  # seconds for which a moving joint may be far behind without a word
_WINDOW = 0.05  # seconds over which its speed is taken
_CRAWL = 0.05  # rad/s: slower than this is standing still
_LEAST_LEAD = 0.05  # radians: enough for a servo to overcome its friction


class StallWatch:
    """Compares one joint with its command. Radians and seconds.

    A joint that is over `max_error` from its command and not on its way is held: the command
    goes no further. If that lasts it is stalled, and the command comes back to a small lead, so
    that nothing leaps when the joint is freed or its controller wakes.
    """

    def __init__(self, max_error: float) -> None:
        self._max_error = max_error
        self.clear()

    def clear(self) -> None:
        """Forget all, as the command starts again from the joint."""
        self.leash = FREE
        """The lowest and highest position that the command may head for."""
        self.stalled = False
        self.slow = False
        """It is on its way, but has long been far behind."""
        self.gap = 0.0
        self._speed, self._mark = 0.0, (math.nan, 0.0)
        self._far_since = self._held_since = self._near_since = math.inf
        self._anchor = self._anchor_gap = self._lead = 0.0

    @property
    def still(self) -> bool:
        """Whether the joint stands still."""
        return abs(self._speed) <= _CRAWL

    @property
    def away(self) -> bool:
        """Whether it is further from its command than friction explains."""
        return abs(self.gap) > _LEAST_LEAD

    def compare(
        self, position: float, command: float, top_speed: float, step: float, now: float
    ) -> None:
        """Take a reading, given the joint's speed limit and the ordinary step."""
        then, there = self._mark
        if not 0.0 <= now - then < _WINDOW:
            self._speed = (position - there) / (now - then) if now > then else 0.0
            self._mark = (now, position)
        self.gap = gap = command - position
        far = abs(gap) > self._max_error
        self._far_since = min(self._far_since, now) if far else math.inf
        if self.stalled:
            self._while_stalled(position, command, far, now)
            return
        self.slow = now - self._far_since > _SLOW_TIME
        least = _CRAWL if math.isinf(top_speed) else top_speed / 4
        if not far or math.copysign(1.0, gap) * self._speed >= least:
            self.leash, self._held_since = FREE, math.inf
        elif self.leash == FREE:
            self.leash = (-math.inf, command) if gap > 0 else (command, math.inf)
            self._held_since = now
        elif now - self._held_since >= _STALL_TIME:
            lead = _LEAST_LEAD if math.isinf(top_speed) else max(2 * top_speed * step, _LEAST_LEAD)
            self.stalled, self.slow, self._lead = True, False, min(lead, self._max_error / 2)
            self._tie(position, now)

    def _tie(self, position: float, now: float) -> None:
        self._anchor, self._anchor_gap, self._held_since = position, self.gap, now
        self.leash = (position - self._lead, position + self._lead)

    def _while_stalled(self, position: float, command: float, far: bool, now: float) -> None:
        near = abs(self.gap) < self._lead / 2
        self._near_since = min(self._near_since, now) if near else math.inf
        moved = math.copysign(1.0, command - self._anchor) * (position - self._anchor)
        # If the gap is what it was, the joint came back with the command, and its feedback has an
        # offset. To chase that would drive it on for ever.
        offset = abs(self.gap - self._anchor_gap) < 0.1 * abs(self.gap)
        if (moved > self._lead / 4 and not far) or now - self._near_since > 2 * _WINDOW:
            self.clear()
        elif not self.still or abs(command - self._anchor) > 1.5 * self._lead:
            self._held_since = now  # one of the two has yet to come to rest
        elif far and not offset and now - self._held_since >= _STALL_TIME:
            self._tie(position, now)  # it was pushed further
