"""Where a text file's time comes from, and in what unit."""

import re
from argparse import Namespace
from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from .cells import number, plain_number
from .columns import Columns, index_of, label, words_of
from .dates import MomentReader, is_moment
from .layout import Layout

_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1, "days": 86_400 * 10**9}
_UNIT_WORDS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millis|milli(secs?|seconds?)?",
    "us": r"us|usecs?|micros|micro(secs?|seconds?)?",
    "ns": r"ns|nsecs?|nanos|nano(secs?|seconds?)?",
}
_TIME_WORD = re.compile(r"t|ts|.*time.*|.*stamp|epoch|elapsed|clock|utc|date|zeit.*|temps|tiempo")
_COUNTER_WORD = re.compile(r".*count(er)?|packet.*|sample.*|frame.*|seq.*|index|idx|row|id|n|no")
_RATE = re.compile(
    r"(?:(?:sampl\w*|update|output|data|frame|export)[ _]*(?:rate|freq\w*)|^\W*(?:rate|freq\w*|fs))"
    r"\W*(?:(k?)hz\W*)?(\d+(?:[.,]\d+)?(?![.,]?\d))\s*(k?)",
    re.IGNORECASE,
)


class Timing(NamedTuple):
    """`read(cells, row number from 0)` gives nanoseconds, or raises ValueError."""

    read: Callable[[list[str], int], int]
    note: str


class TimeFinder:
    """Chooses among the options, a column of times, and a rate stated in the title lines."""

    def __init__(self, layout: Layout, columns: Columns, options: Namespace) -> None:
        self._layout, self._names, self._options = layout, columns.names, options
        self._others = [k for k in range(layout.width) if k not in columns.quaternion]
        self._comma = layout.decimal_comma

    def timing(self) -> Timing:
        """Raises ValueError, naming the option to give, if the file does not say."""
        if self._options.rate:
            return self._steady(self._options.rate, "--rate")
        if self._options.time_column:
            return self._column(index_of(self._options.time_column, self._names, "--time-column"))
        if pair := self._seconds_and_nanoseconds():
            return pair
        ranked = sorted((rank, k) for k in self._others if (rank := self._rank(k)))
        rate = self._stated_rate()
        if ranked and not (rate and ranked[0][0] > 3):
            return self._column(ranked[0][1])
        if not rate:
            raise ValueError("found no time that advances; give --rate HZ, or --time-column")
        for index in self._others:
            if self._named(index, _COUNTER_WORD) and self._step(index) == 1:
                return self._counter(index, rate)
        return self._steady(rate, "the title lines")

    def _rank(self, index: int) -> int:
        """How good a time this column is: 1 is best, and 0 none."""
        if self._holds_moments(index):
            cells = {row[index] for row in self._layout.rows}
            return 0 if len(cells) == 1 < len(self._layout.rows) else 3
        unit, words = self._named_unit(index), words_of(self._names[index])
        named = self._named(index, _TIME_WORD) or (unit and len(words) == 1)
        unnamed = not self._names[index].strip("0123456789")
        if not (named or unnamed) or {"delta", "dt", "diff"} & set(words):
            return 0
        step = self._step(index)
        if step is None or not self._advances(index):
            return 0
        if unnamed:
            return 5 if step != 1 or self._options.time_unit else 0
        if unit:
            return 1
        # A header's stamp is when the sample was taken; the other time is when it arrived.
        return 4 if step == 1 or "fine" in words else 1 if "header" in words else 2

    def _named(self, index: int, pattern: re.Pattern[str]) -> bool:
        return any(map(pattern.fullmatch, words_of(self._names[index])))

    def _named_unit(self, index: int) -> str | None:
        words = [re.sub("^time(stamp)?", "", word) for word in words_of(self._names[index])]
        found = (
            u for u in ("ns", "us", "ms", "s") for w in words if re.fullmatch(_UNIT_WORDS[u], w)
        )
        return next(found, None)

    def _holds_moments(self, index: int) -> bool:
        rows = self._layout.rows[:20]
        return sum(is_moment(row[index]) for row in rows) > len(rows) / 2

    def _values(self, index: int) -> list[float]:
        values = (number(plain_number(row[index], self._comma)) for row in self._layout.rows)
        return [value for value in values if value is not None and abs(value) < 1e30]

    def _advances(self, index: int) -> bool:
        steps = [b - a for a, b in pairwise(self._values(index))]
        return (
            not steps or sum(step > 0 for step in steps) > 2 * sum(step < 0 for step in steps) - 1
        )

    def _step(self, index: int) -> float | None:
        """The usual forward step; None if there is none."""
        values = self._values(index)
        steps = [b - a for a, b in pairwise(values) if b > a]
        return median(steps) if steps else 0.01 if len(values) == 1 else None

    def _stated_rate(self) -> float | None:
        for line in self._layout.above:
            if match := _RATE.search(line[:2000]):
                return float(match[2].replace(",", ".")) * (1000 if match[1] or match[3] else 1)
        return None

    @staticmethod
    def _steady(rate: float, source: str) -> Timing:
        return Timing(lambda _, row: round(row * 1e9 / rate), f"time: {rate:g} Hz, from {source}")

    def _counter(self, index: int, rate: float) -> Timing:
        """Counts show dropped samples. One that wraps or restarts is taken as a single step."""
        last: int | None = None
        total = 0

        def read(cells: list[str], _: int) -> int:
            nonlocal last, total
            count = self._scaled(cells[index], 1)
            if last is not None:
                total += count - last if count >= last else 1
            last = count
            return round(total * 1e9 / rate)

        return Timing(
            read, f"time: {label(self._names, index)} at {rate:g} Hz, from the title lines"
        )

    def _seconds_and_nanoseconds(self) -> Timing | None:
        """A ROS stamp in two columns."""
        for whole, part in pairwise(self._others):
            a, b = (words_of(self._names[k]) for k in (whole, part))
            same_stamp = a[-1:] in (["sec"], ["secs"]) and a[:-1] == b[:-1]
            if same_stamp and self._named_unit(part) == "ns":
                break
        else:
            return None
        return Timing(
            lambda cells, _: self._scaled(cells[whole], 10**9) + self._scaled(cells[part], 1),
            f"time: {label(self._names, whole)} in s plus {label(self._names, part)} in ns",
        )

    def _column(self, index: int) -> Timing:
        if index >= self._layout.width:
            raise ValueError(f"--time-column: {label(self._names, index)} is empty")
        name = label(self._names, index)
        if self._holds_moments(index):
            moment = MomentReader()
            return Timing(
                lambda cells, _: moment(cells[index]), f"time: {name}, as dates or clock times"
            )
        unit, how = self._options.time_unit or self._named_unit(index), ""
        if not unit:
            unit, how = self._likely_unit(index), " (judged by its size; --time-unit overrides)"
        scale = _NANOSECONDS[unit]
        return Timing(
            lambda cells, _: self._scaled(cells[index], scale), f"time: {name} in {unit}{how}"
        )

    def _likely_unit(self, index: int) -> str:
        """The unit that gives dates from 2001 to 2040, or else a rate of 2 to 2,000 Hz."""
        values, step = self._values(index), self._step(index)
        if step is None:
            raise ValueError(f"{label(self._names, index)} never advances; give --rate HZ")
        for unit in _UNIT_WORDS:
            scale = _NANOSECONDS[unit]
            if 1e18 <= values[0] * scale <= 2.2e18 and 1e5 <= step * scale <= 2e9:
                return unit
        if 36_526 < values[0] < 55_000 and step < 5e-5:  # a spreadsheet's dates
            return "days"
        if step <= (1 if all(value.is_integer() for value in values) else 1.9):
            return "s"
        return "ms" if step <= 500 else "us" if step <= 5e5 else "ns"

    def _scaled(self, cell: str, scale: int) -> int:
        """Exact, since a double cannot hold a date to the nanosecond."""
        whole, _, fraction = cell.strip().partition("," if self._comma else ".")
        if (digits := whole + fraction).isdecimal() and len(whole) < 21:  # the usual case, quickly
            return int(digits) * scale // 10 ** len(fraction)
        text = plain_number(cell, self._comma)
        if not abs(float(text)) * scale < 1e21:
            raise ValueError(cell)
        return round(Decimal(text) * scale)
