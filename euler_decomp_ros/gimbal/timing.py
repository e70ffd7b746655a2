"""The two clocks: commands by sample, timed by stamps, and commands by tick (docs/safety.md)."""

import math
from collections.abc import Callable

from .config import Config
from .sensing.pace import MOST_STEPS, PacedClock

DEFAULT_PERIOD = 0.01
"""Seconds between ticks where no output.rate is set."""

_OVERDUE = (2.5, 0.03)  # ordinary steps, and at least seconds, after which a sample is missed
_SILENCE = 0.2  # seconds without a command after which the joints have surely stopped


class Timing:
    """Gives each command its seconds of motion. The arguments are those of `Pipeline`."""

    def __init__(
        self, config: Config, clock: Callable[[], int] | None, wall: Callable[[], float] | None
    ) -> None:
        rate, timeout = config.settings.output.rate, config.settings.input.timeout
        self.period = 1 / rate if rate else DEFAULT_PERIOD
        self.stamp = 0
        """That of the latest sample or tick that was timed."""
        self.wall = wall or (lambda: self.stamp * 1e-9)
        self.joint_time = self.wall
        """Seconds as the joints live them, which in a simulation is not wall time."""
        simulated = bool(config.given.get("use_sim_time"))
        if simulated and clock:
            self.joint_time = lambda: clock() * 1e-9
        # A simulation's clock may be coarser than the rate, so its ordinary step is learnt.
        longest = max(timeout, 2.5 * self.period)
        first = self.period if wall else longest
        self.ticks = PacedClock(longest, first, fixed=bool(wall) and not simulated)
        self.samples = PacedClock(timeout, timeout, fallback=clock)
        self.in_use = self.ticks if rate else self.samples
        self.idle = 0.0
        """Seconds from the last command to the latest step."""
        self.moved_at = -math.inf
        """When the joints were last sent toward something, in `joint_time`."""
        self._now = self._commanded_at = -math.inf

    def go_live(self) -> None:
        """Take the first gap between samples for a dropout, should it be long.

        Only later samples can tell slow input from a driver that hesitates. A replay reads ahead;
        with real joints, to assume slow input could be a jump.
        """
        self.samples.assumed = DEFAULT_PERIOD

    def step(self, clock: PacedClock, stamp: int) -> float:
        """The step that ends at `stamp`, on `ticks` or on `samples`."""
        self.stamp, step = stamp, clock.step(stamp)
        self._now = now = self.joint_time()
        self.idle = now - self._commanded_at
        if clock is not self.in_use:  # the time that the other clock gave out is spent
            self.in_use, step = clock, min(max(self.idle, 0.0), MOST_STEPS * clock.ordinary)
        return step

    def commanded(self, moving: bool) -> None:
        """Note that the latest step was given to a command, to move or to stop."""
        self._commanded_at = self._now
        if moving:
            self.moved_at = self._now

    def after_silence(self) -> bool:
        """Whether the latest step ends a gap in which the joints have stopped."""
        return self.idle > _SILENCE and self.idle > MOST_STEPS * self.in_use.ordinary

    def overdue(self, silence: float) -> bool:
        """Whether a sample is missed after this many seconds without one."""
        return silence > max(_OVERDUE[0] * self.samples.ordinary, _OVERDUE[1])
