"""What every reader gives: samples, and an account of how they were read."""

from argparse import Namespace
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from math import isfinite

from ...solver.quaternion import Quaternion, inverse, unit

_PLACES_NAMED = 5


class Recording:
    """Iterates once over (stamp in nanoseconds, unit quaternion), leaving out bad rows."""

    def __init__(self, options: Namespace, place: str) -> None:
        self.notes: list[str] = []
        """Which columns, topic and time unit are used."""
        self.rows: Iterator[tuple[int, int, Quaternion]] = iter(())
        """Set by the reader: each row's line or message number, stamp and quaternion."""
        self.progress: Callable[[], float] = lambda: 0.0
        """The share that has been read."""
        self.clock: Callable[[], int] | None = None
        """When the latest sample was recorded, where that is known apart from its stamp."""
        self.rejected: Counter[str] = Counter()
        self._places: defaultdict[str, list[int]] = defaultdict(list)
        self._place, self._conjugate = place, options.conjugate

    def __iter__(self) -> Iterator[tuple[int, Quaternion]]:
        for place, stamp, quaternion in self.rows:
            try:
                quaternion = unit(quaternion)
            except ValueError:
                finite = all(map(isfinite, quaternion))
                self.reject(place, "zero quaternion" if finite else "NaN or infinite quaternion")
            else:
                yield stamp, inverse(quaternion) if self._conjugate else quaternion

    def reject(self, place: int, reason: str) -> None:
        """Count a bad row. `reason` names its kind, not its values."""
        self.rejected[reason] += 1
        if len(self._places[reason]) < _PLACES_NAMED:
            self._places[reason].append(place)

    def rejections(self) -> list[str]:
        """A line for each kind of bad row, with the first places."""
        lines = []
        for reason, count in self.rejected.items():
            places = ", ".join(f"{self._place} {place}" for place in self._places[reason])
            lines.append(f"{count} x {reason}: {places}{', ...' * (count > _PLACES_NAMED)}")
        return lines
