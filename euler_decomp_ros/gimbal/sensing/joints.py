"""Where the joints really are, by joint_states, and whether that can be trusted."""

import math
from collections.abc import Mapping, Sequence

from ...solver.checks import shown
from ...solver.results import Values
from ..config.settings import MAX_ANGLE
from ..rig import Rig
from .encoder import Encoder
from .stall import FREE, StallWatch

_DOUBT_TIME = 2.0  # seconds for which a reading that cannot be true is held against the topic
_CALM_TIME = 0.3
_NAMES_KEPT = 12


class Joints:
    """The readings of a rig's joints. Times are seconds."""

    def __init__(self, rig: Rig, max_error: float) -> None:
        self.names = rig.joints
        self.encoders = [Encoder(*ends) for ends in zip(rig.min_position, rig.max_position)]
        self.watches = [StallWatch(max_error) for _ in rig.joints]
        self.unmeasured = set(rig.joints)
        """The joints whose positions have not been heard."""
        self.heard = False
        """Whether any message has come, about any joints."""
        self.others: list[str] = []
        """Some names that came which are not ours, while some of ours have not."""
        self.publishers = 1
        """How many publishers joint_states has, apart from our own output."""
        self._wrong, self._wrong_at = "", -math.inf

    def read(
        self, positions: Mapping[str, float], command: Sequence[float] | None, now: float
    ) -> tuple[list[int], bool]:
        """Take a message. Returns the joints in it, and whether one is back after a silence."""
        self.heard = True
        found, back = [], False
        for k, (name, encoder) in enumerate(zip(self.names, self.encoders)):
            raw = positions.get(name, math.nan)
            if not abs(raw) < MAX_ANGLE:
                continue
            was_fresh = encoder.fresh(now)
            if encoder.read(raw, command[k] if command else None, now):
                found.append(k)
                back = back or not was_fresh
                self.unmeasured.discard(name)
            else:
                self._wrong_at = now
                self._wrong = (
                    f"joint_states puts {name} at {raw:g} rad, far outside its limits; "
                    "is it in degrees?"
                )
        if self.unmeasured and len(self.others) < _NAMES_KEPT:
            new = [name for name in positions if name not in (*self.names, *self.others)]
            self.others += new[: _NAMES_KEPT - len(self.others)]
        return found, back

    def count_publishers(self, count: int) -> None:
        """Take how many there now are. A change may be a new driver, which counts turns anew."""
        if count != self.publishers:
            self.publishers = count
            for encoder in self.encoders:
                encoder.interrupt()

    def doubt(self, now: float) -> str:
        """Why the readings cannot be trusted, or ""."""
        if abs(now - self._wrong_at) < _DOUBT_TIME:
            return self._wrong
        if self.publishers > 1:
            for name, encoder in zip(self.names, self.encoders):
                if abs(now - encoder.returns[0]) < _DOUBT_TIME:
                    return f"{self.publishers} publishers of joint_states disagree about {name}"
        return ""

    def silent(self, now: float) -> list[str]:
        """The joints that were heard once, and not of late."""
        pairs = zip(self.names, self.encoders)
        return [name for name, e in pairs if name not in self.unmeasured and not e.fresh(now)]

    def known(self, now: float) -> bool:
        """Whether all the readings are fresh and trusted."""
        return all(e.fresh(now) for e in self.encoders) and not self.doubt(now)

    def latest(self, otherwise: Sequence[float]) -> Values:
        """The latest readings, where there are any."""
        pairs = zip(self.encoders, otherwise)
        return tuple(other if math.isnan(e.position) else e.position for e, other in pairs)

    def trusted(self, otherwise: Sequence[float], since: float, now: float) -> Values:
        """The latest readings, where they were taken `since` then and nothing speaks against them.

        Among several publishers, a reading that has just changed may be from the wrong one.
        """
        if self.doubt(now):
            return tuple(otherwise)
        calm_by = now - _CALM_TIME if self.publishers > 1 else math.inf
        return tuple(
            e.position if e.fresh(now) and e.heard_at >= since and e.stirred_at < calm_by else other
            for e, other in zip(self.encoders, otherwise)
        )

    def whole(self, now: float) -> Values | None:
        """All the readings, if one has just come and all are fresh and trusted."""
        if any(e.heard_at == now for e in self.encoders) and self.known(now):
            return tuple(e.position for e in self.encoders)
        return None

    def leash(self) -> tuple[Values, Values] | None:
        """The bounds on where commands may head, while some joint is held or stalled."""
        if all(watch.leash == FREE for watch in self.watches):
            return None
        low, high = zip(*(watch.leash for watch in self.watches))
        return low, high

    def left_behind(self) -> bool:
        """Whether the commands have gone on while all the joints stand still."""
        return all(watch.still for watch in self.watches) and any(w.away for w in self.watches)

    def release(self) -> None:
        """Forget any stall."""
        for watch in self.watches:
            watch.clear()

    def problems(self, now: float) -> list[str]:
        """All that is wrong, a sentence each."""
        found = [self.doubt(now)]
        for name, watch in zip(self.names, self.watches):
            if watch.stalled:
                found.append(f"{name} is stalled: it does not follow, so its command waits for it")
            elif watch.slow:
                found.append(f"{name} is {abs(watch.gap):.2f} rad behind; lower its max_velocity")
        if missing := [name for name in self.names if name in self.unmeasured]:
            names = f"; it names {shown(self.others)}" if self.others else ""
            found.append(f"joint_states has no position for {', '.join(missing)}{names}")
        if silent := self.silent(now):
            found.append(f"joint_states has gone silent about {', '.join(silent)}")
        return [problem for problem in found if problem]
