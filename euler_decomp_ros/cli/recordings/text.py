"""Delimited text files, read a line at a time."""

import os
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from ...gimbal.config.text_files import open_text
from ...solver.quaternion import Quaternion
from .cells import COMMENT_MARKS, number, split, to_float, trimmed
from .columns import Columns, find_columns
from .layout import Layout, find_layout
from .recording import Recording
from .times import TimeFinder, Timing

MAX_LINE = 2**16
_PROBE_LINES = 1000
_PROBE_CHARACTERS = 2**20


@contextmanager
def open_table(path: Path, options: Namespace) -> Iterator[Recording]:
    """Work out the layout from the first lines, then stream the rows."""
    with open(path, "rb") as raw:
        size = os.fstat(raw.fileno()).st_size
        lines = _lines(open_text(raw), path)
        head, characters = [], 0
        for line in islice(lines, _PROBE_LINES):
            head.append(line)
            if (characters := characters + len(line)) > _PROBE_CHARACTERS:
                break
        try:
            if any("\0" in line.rstrip("\0") for line in head[:2]):
                raise ValueError("expected text or a bag, got another kind of file; export as CSV")
            layout = find_layout(head)
            columns = find_columns(layout, options.columns, options.quaternion_order)
            timing = TimeFinder(layout, columns, options).timing()
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        recording = Recording(options, "line")
        recording.notes += [columns.note, timing.note]
        recording.progress = lambda: raw.tell() / size if size else 0.0
        recording.rows = _rows(chain(head, lines), layout, columns, timing, recording)
        yield recording


def _lines(text: TextIO, path: Path) -> Iterator[str]:
    for count, line in enumerate(iter(lambda: text.readline(MAX_LINE + 1), ""), 1):
        line = line.rstrip("\n")
        if len(line) > MAX_LINE:
            raise ValueError(f"{path}: line {count} is over the limit of {MAX_LINE} characters")
        yield line


def _rows(
    lines: Iterable[str], layout: Layout, columns: Columns, timing: Timing, recording: Recording
) -> Iterator[tuple[int, int, Quaternion]]:
    x, y, z, w = columns.quaternion
    width, delimiter = layout.width, layout.delimiter
    widest = max(width, len(trimmed(columns.names)))
    titles = {line.strip("\ufeff") for line in layout.above[: columns.last_header_line + 1]}
    row = -1
    for place, line in islice(enumerate(lines, 1), columns.last_header_line + 1, None):
        start = line.lstrip(' \t,;|"\0\x1a\ufeff\u00a0')
        if not start or start.startswith(COMMENT_MARKS) or line.lstrip("\ufeff") in titles:
            continue
        if place <= layout.first_row and not any(map(str.isdigit, line)):
            continue  # more of the header
        row += 1
        cells = split(line.partition(" #")[0], delimiter)
        if len(cells) < width:  # that was no trailing comment, but text in a cell
            cells = split(line, delimiter)
        # A cell too few or too many would shift the rest into the wrong columns.
        if len(cells) != width and (
            len(cells) < width or any(number(cell) is not None for cell in cells[widest:])
        ):
            recording.reject(place, f"wrong number of columns (expected {width})")
            continue
        try:
            quaternion = (
                to_float(cells[x]),
                to_float(cells[y]),
                to_float(cells[z]),
                to_float(cells[w]),
            )
        except (ValueError, IndexError):
            recording.reject(place, "quaternion is empty or not a number")
            continue
        try:
            stamp = timing.read(cells, row)
        except (ValueError, ArithmeticError):
            recording.reject(place, "time is empty or unreadable")
            continue
        yield place, stamp, quaternion
