"""Find the table in the first lines of a text file: its separator, rows and header lines."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from .cells import COMMENT_MARKS, DELIMITERS, number, split, trimmed

_HEADER_LINES = 12  # how far above the rows their names may be


@dataclass(frozen=True)
class Layout:
    """The shape of a table. Line indexes count from 0."""

    delimiter: str
    rows: list[list[str]]
    """The well-formed rows among the first lines."""
    width: int
    first_row: int
    above: list[str]
    """The lines before the first row."""

    @property
    def decimal_comma(self) -> bool:
        """Whether fractions such as 0,5 outnumber those such as 0.5."""
        marks = Counter(
            re.findall(r"(?<![\d.,])0([.,])\d", " ".join(map(" ".join, self.rows[:50])))
        )
        return marks[","] > marks["."]

    def headers(self) -> Iterator[tuple[int, list[str]]]:
        """Ways to read names from the lines above, likeliest first, with the last line used."""
        lines = [
            (index, names)
            for index, line in list(enumerate(self.above))[::-1]
            if (names := self._names(line))
        ][:_HEADER_LINES]
        for position, (index, names) in enumerate(lines):
            if len(trimmed(names)) >= self.width - 1:
                below = lines[position - 1] if position else None
                if below and not any(number(name) is not None for name in below[1]):
                    yield below[0], _stacked(names, below[1], spread=False)  # a row of units
                yield index, names
            if position + 1 < len(lines) and len(trimmed(names)) >= 4:
                yield index, _stacked(lines[position + 1][1], names, spread=True)

    def _names(self, line: str) -> list[str] | None:
        """The line as one name a column, if it can be that."""
        text = re.sub(r"^\s*(#+|//+|%+) ?", "", line)
        if not text.strip(" \t,;|"):
            return None
        unlabelled = re.sub(r"^\s*[\w ]+[:=]\s*", "", text)  # as in "# Columns: t x y z w"
        ways = [
            cells
            for version in (unlabelled, text)
            for cells in (
                *(split(version, mark) for mark in (self.delimiter, *DELIMITERS)),
                re.split(r"\s{2,}", version.strip()),
                re.findall(r"\S+(?:\s+[(\[][^)\]]*[)\]])?", version),  # "time [s]" is one name
            )
        ]
        own = split(text, self.delimiter)
        if self.delimiter != " " and len(own) >= 2 and unlabelled == text:
            ways = [own]
        names = next((cells for cells in ways if len(trimmed(cells)) == self.width), None)
        if names is None and self.delimiter != " " and len(own) >= 2:
            names = own
        if names is None:
            return None
        if len(names) == self.width - 1 and all(
            number(row[0]) == k for k, row in enumerate(self.rows[:9], 1)
        ):
            names = ["", *names]  # R writes no name over its row numbers
        return [name.strip(" \t\"'\ufeff\u00a0") for name in names] + [""] * (
            self.width - len(names)
        )


def _stacked(upper: list[str], lower: list[str], spread: bool) -> list[str]:
    """Two header rows as one. With `spread`, a name also covers the blanks to its right."""
    names, last = [], ""
    for top, bottom in zip(upper, lower):
        last = top or (last if spread else "")
        names.append(f"{last} {bottom}".strip())
    return names


def find_layout(lines: list[str]) -> Layout:
    """Raises ValueError if no lines hold four numbers."""
    body = [
        (index, line)
        for index, line in enumerate(lines)
        if line.strip() and not line.lstrip().startswith(COMMENT_MARKS)
    ]

    def numeric_rows(delimiter: str, most: int) -> list[tuple[int, list[str], int]]:
        rows = ((index, trimmed(split(line, delimiter))) for index, line in body[-most:])
        counted = ((i, cells, sum(number(c) is not None for c in cells)) for i, cells in rows)
        return [row for row in counted if row[2] >= 4]

    scores = {delimiter: len(numeric_rows(delimiter, 200)) for delimiter in DELIMITERS}
    if not any(scores.values()):
        scores = {delimiter: len(numeric_rows(delimiter, len(body))) for delimiter in DELIMITERS}
    if not any(scores.values()):
        raise ValueError(f"expected rows of four or more numbers in the first {len(lines)} lines")
    delimiter = next(d for d in DELIMITERS if scores[d] >= 0.8 * max(scores.values()))
    rows = numeric_rows(delimiter, len(body))
    # A title may hold a few numbers too, but not in the rows' shape. Ties go to the later shape.
    width = Counter(len(cells) for _, cells, _ in reversed(rows)).most_common(1)[0][0]
    usual = Counter(n for _, cells, n in rows if len(cells) == width).most_common(1)[0][0]
    first = next(i for i, cells, n in rows if n >= 0.7 * usual and not _numbers_columns(cells))
    kept = [cells for index, cells, _ in rows if index >= first and len(cells) >= width]
    return Layout(delimiter, kept, width, first, lines[:first])


def _numbers_columns(cells: list[str]) -> bool:
    """Whether the row is 0, 1, 2, …: the names that pandas gives to unnamed columns."""
    names = [cell.strip() for cell in cells if cell.strip()]
    return names == [str(k) for k in range(len(names))]
