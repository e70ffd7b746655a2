"""One factor of a Lorentz decomposition: its axis, its kind and its parameter."""

import math

from .checks import Array, direction, shown
from .lorentz_roots import Ratio
from .results import Kind


def scale_axis(axis: Array, name: str, tolerance: float) -> tuple[Array, int, str]:
    """The axis as it is used, its ε, and a note if rounding was mended."""
    unit = direction(axis, 3, name)
    space, time = math.hypot(unit[0], unit[1]), abs(unit[2])
    gap = abs(space - time) / max(space, time)
    if gap > max(tolerance, 1e-13):
        square = (space - time) * (space + time)
        return unit / math.sqrt(abs(square)), 1 if square > 0 else -1, ""
    if not 1e-30 < abs(axis[2]) < 1e30:
        raise ValueError(f"{name}: expected a null axis from 1e-30 to 1e30 long, got {shown(axis)}")
    if gap < 1e-15:
        return axis, 0, ""
    mended = axis * (time / space, time / space, 1.0)
    note = f"{name} is {gap:.2g} off the light cone and was taken as null: {vector_text(mended)}"
    return mended, 0, note if gap > 1e-12 else ""


def ratio_of(tau: float) -> Ratio:
    """τ as s/c, with neither above 1."""
    if abs(tau) <= 1:
        return tau, 1.0
    return math.copysign(1.0, tau), 1 / abs(tau)


def describe(sign: int, tau: float) -> tuple[Kind, float]:
    """A factor's kind, and its parameter in (14) to (17)."""
    if sign < 0:
        return Kind.ROTATION, 2 * math.atan(tau)
    if sign == 0:
        return Kind.NULL_ROTATION, 2 * tau
    if abs(tau) < 1:
        return Kind.BOOST, 2 * math.atanh(tau)
    return Kind.TIME_REVERSING_BOOST, 2 * math.atanh(1 / tau)


def infinite(what: str) -> str:
    """Why a root is no solution, in plain words and with the paper's."""
    return f"{what} would have to be infinite (the paper's equation (57) excludes that)"


def vector_text(vector: Array) -> str:
    """A vector for a message."""
    return "(" + ", ".join(f"{value + 0.0:.9g}" for value in vector) + ")"
