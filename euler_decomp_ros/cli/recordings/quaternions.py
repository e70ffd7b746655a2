"""Find the four columns of a quaternion, by their names or by their length."""

import math
import re

import numpy as np

from .layout import Layout
from .names import QUATERNION_WORDS, Group, bare_words, by_key, component

_FIXED_POINT = [*(2.0**bits for bits in range(7, 32)), *(10.0**digits for digits in range(10))]


def named_quaternions(names: list[str]) -> list[Group]:
    """Sets of four columns whose names differ only in w, x, y, z, or in a count."""
    lettered, counted = [], []
    for key, found in by_key(names).items():
        if all(part in found for part in "wxyz"):
            fours = (four for w in found["w"] for four in _around(w, found))
            lettered += [Group("quaternion", four, True, key) for four in fours]
        counts = sorted(part for part in found if part.isdecimal())
        if "".join(counts) in ("0123", "1234") and QUATERNION_WORDS & set(key):
            counted.append(Group("quaternion", [found[n][0] for n in counts], False, key))
    # Names that hold a second letter give the same columns under two keys.
    return (
        list({tuple(g.indexes): g for g in lettered}.values()) or counted or _across_groups(names)
    )


def _around(w: int, found: dict[str, list[int]]) -> list[list[int]]:
    """The x, y and z that go with a w. A position may have the same names, but not beside it."""
    if all(len(found[part]) == 1 for part in "xyz"):
        return [[*(found[part][0] for part in "xyz"), w]]
    sides = ([w - 3, w - 2, w - 1], [w + 1, w + 2, w + 3])
    return [[*side, w] for side in sides if all(k in found[p] for k, p in zip(side, "xyz"))]


def _across_groups(names: list[str]) -> list[Group]:
    """Neighbours such as "Q0 (w)", "Q1 (x)", …, whose names differ in more than the letter."""
    letters = "".join(component(name)[0] for name in names)
    return [
        Group("quaternion", [match.start() + match[1].index(part) for part in "xyzw"], True)
        for match in re.finditer("(?=(wxyz|xyzw))", letters)
    ]


def unnamed_quaternions(layout: Layout, names: list[str], taken: set[int]) -> list[Group]:
    """Four neighbours of length 1, outside the columns that are `taken`."""
    windows = [list(range(start, start + 4)) for start in range(layout.width - 3)]
    # An accelerometer in g, with any small neighbour, has length 1 too.
    taken = taken | {k for k, name in enumerate(names) if _is_of_an_axis(name)}
    windows = [window for window in windows if not taken.intersection(window)]
    offs = [off_unit(layout, window) for window in windows]
    close = [w for w, off in zip(windows, offs) if off < min(0.02, 3 * min(offs) + 1e-7)]
    if not close and not any(names) and layout.width <= 5:
        close = [
            w for w in windows[-1:] if all(map(layout.is_numeric, w)) and _is_scaled(layout, w)
        ]
    return [Group("quaternion", window, False) for window in close]


def _is_of_an_axis(name: str) -> bool:
    return component(name) in "xyz" or bare_words(name) in (["ax"], ["ay"], ["az"])


def off_unit(layout: Layout, indexes: list[int]) -> float:
    """How far from 1 the length of these columns usually is."""
    lengths = np.linalg.norm(layout.values(indexes), axis=1)
    return float(np.median(np.abs(lengths - 1))) if len(lengths) else math.inf


def _is_scaled(layout: Layout, indexes: list[int]) -> bool:
    """Whether these columns are a quaternion in fixed point, or at another steady length."""
    values = layout.values(indexes)
    if not len(values):
        return True  # each row will say what is wrong with it
    lengths = np.linalg.norm(values, axis=1)
    steps = np.diff(values[:, 0])
    if len(steps) > 1 and steps.min() > 0 and np.ptp(steps) < 1e-6 * steps.min():
        return False  # a clock
    if any(np.median(np.abs(lengths / scale - 1)) < 0.05 for scale in _FIXED_POINT):
        return True
    return bool(np.ptp(lengths) < 0.02 * np.ptp(values, axis=0).max())
