"""Which columns hold the quaternion, and in what order."""

import math
import re
from collections import defaultdict
from statistics import median
from typing import NamedTuple

from ...solver.checks import shown
from .cells import number
from .layout import Layout

_QUATERNION_WORDS = {
    *("q", "quat", "quaternion", "quaternions", "orientation", "ori", "orient", "o"),
    *("rotation", "rot", "r", "attitude", "att", "element", "e"),
}
_ALIASES = {"i": "x", "j": "y", "k": "z", "real": "w", "scalar": "w", "cos": "w"}
_JOINED = re.compile(rf"({'|'.join(_QUATERNION_WORDS)})([wxyzijk]|real)")
# Brackets hold a unit, unless they end in a component as q[0] and float(QuatW) do.
_UNIT = re.compile(r"[(\[](?!\s*(?:[0-4wxyz]|\w*[WXYZ])\s*[)\]])[^)\]]*[)\]]")
_ASK_ORDER = "give --quaternion-order xyzw or wxyz"


class Columns(NamedTuple):
    """A header, and the indexes of x, y, z and w."""

    names: list[str]
    """Empty strings where there is no header."""
    last_header_line: int
    quaternion: list[int]
    note: str


class _Group(NamedTuple):
    indexes: list[int]
    ordered: bool
    """The names say which is w, and the indexes are x, y, z, w."""
    key: tuple[str, ...]


def words_of(name: str) -> list[str]:
    """A column's name as lower-case words and numbers."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).replace("µ", "u").replace("μ", "u")
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def label(names: list[str], index: int) -> str:
    """A column as a person would point to it."""
    return shown(names[index]) if names[index] else f"column {index + 1}"


def index_of(column: str, names: list[str], option: str) -> int:
    """The column with this name, or this number counting from 1."""
    column = column.strip()
    for same in (str.strip, str.casefold, words_of):
        found = [k for k, name in enumerate(names) if name and same(name) == same(column)]
        if len(found) == 1:
            return found[0]
    if column.isdecimal() and 1 <= int(column) <= len(names):
        return int(column) - 1
    known = f" or one of {shown([name for name in names if name])}" if any(names) else ""
    raise ValueError(f"{option}: expected a number from 1 to {len(names)}{known}, got '{column}'")


def find_columns(layout: Layout, given: str | None, order: str | None) -> Columns:
    """`given` and `order` are --columns and --quaternion-order. The order is never guessed."""
    headers = [*layout.headers(), (layout.first_row - 1, [""] * layout.width)]
    line, names, group = _given(headers, given) if given else _found(headers, layout)
    indexes, note = group.indexes, ""
    if not group.ordered:
        if not order:
            listed = ", ".join(label(names, index) for index in indexes)
            raise ValueError(f"nothing says whether w is first or last in {listed}; {_ASK_ORDER}")
        indexes = [indexes[order.index(part)] for part in "xyzw"]
    elif order and (indexes[3] == min(indexes)) != (order == "wxyz"):
        note = f" (the names say so; --quaternion-order {order} is ignored)"
    parts = ", ".join(f"{part} = {label(names, k)}" for part, k in zip("xyzw", indexes))
    return Columns(names, line, indexes, f"quaternion: {parts}{note}")


def _given(headers: list[tuple[int, list[str]]], given: str) -> tuple[int, list[str], _Group]:
    wanted = given.split(",")
    if len(wanted) != 4:
        raise ValueError(f"--columns: expected four columns between commas, got {shown(given)}")
    problems = []
    for line, names in headers:
        try:
            indexes = [index_of(column, names, "--columns") for column in wanted]
        except ValueError as error:
            problems.append(error)
            continue
        if len(set(indexes)) < 4:
            raise ValueError(f"--columns: expected four different columns, got {shown(given)}")
        parts = [_component(names[index]) for index in indexes]
        if sorted(parts) == list("wxyz"):
            return line, names, _Group([indexes[parts.index(part)] for part in "xyzw"], True, ())
        return line, names, _Group(indexes, False, ())
    raise problems[0]


def _found(headers: list[tuple[int, list[str]]], layout: Layout) -> tuple[int, list[str], _Group]:
    ambiguous = None
    for line, names in headers:
        groups = _named_groups(names)
        if len(groups) > 1:
            groups = [g for g in groups if _off_unit(layout, g.indexes) < 0.05] or groups
            groups = [g for g in groups if set(g.key) <= _QUATERNION_WORDS] or groups
        if len(groups) == 1:
            return line, names, groups[0]
        if groups and not ambiguous:
            ambiguous = " or ".join(",".join(names[k] for k in sorted(g.indexes)) for g in groups)
    if ambiguous:
        raise ValueError(f"there are several quaternions; choose with --columns {ambiguous}")

    line, names = headers[0]
    windows = [list(range(start, start + 4)) for start in range(layout.width - 3)]
    # An accelerometer in g, with any small neighbour, has length 1 too.
    lettered = {k for k, name in enumerate(names) if _component(name) in "xyz"}
    windows = [window for window in windows if not lettered.intersection(window)]
    offs = [_off_unit(layout, window) for window in windows]
    close = [w for w, off in zip(windows, offs) if off < min(0.02, 3 * min(offs) + 1e-7)]
    if not close and not any(names) and layout.width <= 5:
        close = windows[-1:]
    if len(close) != 1:
        seen = f" among {shown([name for name in names if name])}" if any(names) else ""
        raise ValueError(f"cannot tell which columns hold a quaternion{seen}; give --columns")
    return line, names, _Group(close[0], False, ())


def _component(name: str) -> str:
    """The likeliest component that a name means, or "-"."""
    return next((part for part, _ in _readings(name)), "-")


def _readings(name: str) -> list[tuple[str, tuple[str, ...]]]:
    """The components that a name could mean, each with the rest of the name."""
    words: list[str] = []
    for word in words_of(_UNIT.sub(" ", name)):
        joined = _JOINED.fullmatch(word)
        words += joined.groups() if joined else [word]
    found = [
        (_ALIASES.get(word, word), (*words[:k], *words[k + 1 :]))
        for k, word in reversed(list(enumerate(words)))
        if word in (*"wxyz", *_ALIASES) or word.isdecimal()
    ]
    return sorted(found, key=lambda reading: reading[0].isdecimal())


def _named_groups(names: list[str]) -> list[_Group]:
    """Sets of four columns whose names differ only in w, x, y, z, or in a count."""
    parts: defaultdict[tuple[str, ...], defaultdict[str, list[int]]]
    parts = defaultdict(lambda: defaultdict(list))
    for index, name in enumerate(names):
        for part, key in _readings(name)[:4]:
            parts[key][part].append(index)
    lettered, counted = [], []
    for key, found in parts.items():
        if all(part in found for part in "wxyz"):
            lettered += [_Group(four, True, key) for w in found["w"] for four in _around(w, found)]
        counts = sorted(part for part in found if part.isdecimal())
        if "".join(counts) in ("0123", "1234") and _QUATERNION_WORDS & set(key):
            counted.append(_Group([found[count][0] for count in counts], False, key))
    return lettered or counted or _across_groups(names)


def _around(w: int, found: dict[str, list[int]]) -> list[list[int]]:
    """The x, y and z that go with a w. A position may have the same names, but not beside it."""
    if all(len(found[part]) == 1 for part in "xyz"):
        return [[*(found[part][0] for part in "xyz"), w]]
    sides = ([w - 3, w - 2, w - 1], [w + 1, w + 2, w + 3])
    return [[*side, w] for side in sides if all(k in found[p] for k, p in zip(side, "xyz"))]


def _across_groups(names: list[str]) -> list[_Group]:
    """Neighbours such as "Q0 (w)", "Q1 (x)", …, whose names differ in more than the letter."""
    letters = "".join(_component(name)[0] for name in names)
    return [
        _Group([match.start() + match[1].index(part) for part in "xyzw"], True, ())
        for match in re.finditer("(?=(wxyz|xyzw))", letters)
    ]


def _off_unit(layout: Layout, indexes: list[int]) -> float:
    """How far from 1 the length of these columns usually is."""
    rows = [row for row in layout.rows[:: 1 + len(layout.rows) // 100] if len(row) > max(indexes)]
    lengths = (math.hypot(*(number(row[k]) or 0.0 for k in indexes)) for row in rows)
    return median([abs(length - 1) for length in lengths if 0 < length < math.inf] or [math.inf])
