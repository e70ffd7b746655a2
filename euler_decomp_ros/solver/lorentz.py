"""Decompose Lorentz transformations of 2+1 dimensions about two or three axes (§4, §5)."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import lorentz_roots as roots
from .axes import read_axes
from .chain import Chain
from .checks import Array, as_array, direction, number_within, shown
from .coverage import Coverage, coverage_of, shared_null_normal
from .geometry import LORENTZ, MATRIX_TOLERANCE
from .lorentz_roots import Ratio
from .results import Kind, LorentzDecomposition, LorentzSolution, Status

NULL_TOLERANCE = 0.0005
"""The share by which a null axis's space and time lengths may differ: enough for 3 decimals."""

_RESIDUAL = 1e-9  # of the product of the factors' sizes
_REPRODUCED = 1e-6  # of the size of the input's spinor
_SINGULAR = 1e-11  # a factor this close to a value that (57) excludes is excluded
_HALF_TURN = 1e11
_LOCK = 1e-11
_TRIAL_MEMBERS = (0.0, 0.5, -0.5, 0.9, -0.9, 0.25, 2.0, -3.0)


class _Input(NamedTuple):
    quaternion: Array
    matrix: Array
    slack: float
    """How far from the matrix a solution may be because it was typed with rounding."""


class LorentzDecomposer(Chain):
    """Writes a member of SO(2,1) as rotations, boosts and null rotations about given axes.

    Args:
        axes: two or three vectors, or "bryan", "iwasawa" or letters such as "zyz". The metric is
            diag(1, 1, −1). Null axes are used as given; the others are scaled to square ±1.
        order: "extrinsic" for R = R₃R₂R₁, or "intrinsic" for R = R₁R₂R₃.
        null_tolerance: an axis whose space and time lengths differ by no more than this share
            is null. Its space part is scaled onto the light cone.
        matrix_tolerance: how far an entry may move to put a rounded matrix in SO(2,1).
    """

    def __init__(
        self,
        axes: Any,
        order: str = "extrinsic",
        null_tolerance: float = NULL_TOLERANCE,
        matrix_tolerance: float = MATRIX_TOLERANCE,
    ) -> None:
        null_tolerance = number_within(null_tolerance, 0.0, 0.5, "null_tolerance")
        self.matrix_tolerance = number_within(matrix_tolerance, 0.0, 0.5, "matrix_tolerance")
        scaled, signs, notes = zip(
            *(_scale(a, f"axis {k}", null_tolerance) for k, a in enumerate(read_axes(axes), 1))
        )
        super().__init__(LORENTZ, scaled, order)
        self.signs: tuple[int, ...] = signs
        """ε for each axis: 1 space-like, −1 time-like, 0 null."""
        self._notes: tuple[str, ...] = tuple(filter(None, notes))
        # The roots are found about null axes of time length 1, in the paper's order.
        self._lengths = [1.0 if sign else abs(axis[2]) for axis, sign in zip(scaled, signs)]
        self._working = self._right_to_left([a / n for a, n in zip(scaled, self._lengths)])
        self._null_normal = shared_null_normal(self._working)

    @property
    def coverage(self) -> Coverage:
        """How much of SO(2,1) these axes reach."""
        return coverage_of(self._working, self._right_to_left(self.signs))

    @property
    def reaches_everything(self) -> bool:
        """Whether every transformation has a decomposition: Davenport's condition, §4.4."""
        return self.coverage is Coverage.ALL

    def solve(self, matrix: ArrayLike) -> LorentzDecomposition:
        """All solutions for a 3×3 matrix, each checked by recomposition."""
        quaternion, projected, moved = LORENTZ.project(matrix, self.matrix_tolerance)
        given = _Input(quaternion, projected, 10 * moved)
        result = self._solve_two(given) if len(self.axes) == 2 else self._solve_three(given)
        note = f"the matrix was projected onto SO(2,1), moving entries by up to {moved:.2g}"
        return replace(result, notes=self._notes + (note,) * bool(moved), projection=moved)

    def compose(self, taus: ArrayLike) -> Array:
        """The 3×3 matrix of these τ. Angles and rapidities would not tell time reversal."""
        return reduce(np.matmul, map(LORENTZ.to_matrix, self._left_to_right(self._factors(taus))))

    def convert(self, taus: ArrayLike, to: "LorentzDecomposer") -> LorentzDecomposition:
        """The same transformation about other axes: Bryan to Iwasawa, (77), or any other pair."""
        return to.solve(self.compose(taus))

    def _solve_two(self, given: _Input) -> LorentzDecomposition:
        first, second = self._working
        gap = LORENTZ.dot(second, given.matrix @ first - first)
        try:
            solution = self._checked(roots.two_axes(given.quaternion, first, second), given)
        except ValueError as error:
            reason = str(error)
            if abs(gap) > _RESIDUAL * np.abs(given.matrix).max():
                reason = f"two axes need r21 = g21, and these differ by {abs(gap):.3g}"
            return _unreachable(self._off_plane(given) or reason, -gap * gap)
        if self._null_normal is None:
            return LorentzDecomposition(Status.REGULAR, (solution,), 0.0, "one solution")
        reason = "light cone: both axes are normal to one null direction; one solution"
        return LorentzDecomposition(Status.LIGHT_CONE, (solution,), 0.0, reason)

    def _solve_three(self, given: _Input) -> LorentzDecomposition:
        discriminant, candidates = roots.three_axes(
            given.quaternion, given.matrix, self._working, self._right_to_left(self.signs)
        )
        discriminant *= math.prod(self._lengths) ** 2
        locked = self._maps(given, self._working[0], self._working[2])
        if locked and (family := self._family(Status.GIMBAL_LOCK, given)):
            return family
        if self._null_normal is not None:
            off_plane = self._off_plane(given)
            if not off_plane and (family := self._family(Status.LIGHT_CONE, given)):
                return family
            return _unreachable(off_plane or "(57) excludes the light-cone family", discriminant)

        solutions, refusals = [], []
        for ratios in candidates:
            try:
                solutions.append(self._checked(ratios, given))
            except ValueError as error:
                refusals.append(str(error))
        if solutions:
            solutions.sort(key=lambda solution: not solution.keeps_time)
            reason = f"one solution; for the other root, {refusals[0]}" if refusals else ""
            return LorentzDecomposition(
                Status.REGULAR, tuple(solutions), max(discriminant, 0.0), reason or "two solutions"
            )
        if locked:
            reason = "gimbal lock without r21 = g21: the middle axis cannot align the outer ones"
        elif discriminant < 0:
            reason = f"the discriminant is negative ({discriminant:.3g})"
        else:
            reason = "neither root is a solution: " + "; ".join(dict.fromkeys(refusals))
        return _unreachable(reason, discriminant)

    @staticmethod
    def _maps(given: _Input, source: Array, target: Array) -> bool:
        """Whether the transformation takes the line of `source` to the line of `target`."""
        miss = np.linalg.norm(np.cross(given.matrix @ source, target))
        allowed = _LOCK * np.abs(given.matrix).max() + given.slack
        return bool(miss <= allowed * np.linalg.norm(source) * np.linalg.norm(target))

    def _off_plane(self, given: _Input) -> str:
        normal = self._null_normal
        if normal is None or self._maps(given, normal, normal):
            return ""
        return (
            "light cone: the axes are normal to the null direction "
            f"{_vector_text(normal / normal[2])}, and the transformation's axis is not"
        )

    def _family(self, status: Status, given: _Input) -> LorentzDecomposition | None:
        """The family with one member shown, or None if it has none."""
        index = 0 if status is Status.GIMBAL_LOCK else 1
        member: Callable[[float], LorentzSolution] = partial(self._member, given, index)
        found = []
        for s in _TRIAL_MEMBERS:
            with suppress(ValueError):
                found.append(member(s / self._lengths[index]))
                if found[-1].keeps_time:
                    break
        if not found:
            return None
        reason = (
            "gimbal lock: the outer axes line up; a family of solutions with tau 1 free",
            "light cone: the axes are normal to one null direction; a family with tau 2 free",
        )[index]
        example = min(found, key=lambda solution: not solution.keeps_time)
        return LorentzDecomposition(status, (example,), 0.0, reason, _member=member)

    def _member(self, given: _Input, index: int, s: float) -> LorentzSolution:
        s = number_within(s, -math.inf, math.inf, "family")
        try:
            self._factor(index, s)
            ratio = _ratio(s * self._lengths[index])
            if index == 1:
                ratios = roots.with_middle(given.quaternion, self._working, ratio)
            elif self.order == "extrinsic":
                ratios = roots.with_first(given.quaternion, self._working, ratio)
            else:  # the first axis is on the left, so it is first in the inverse
                inverse = LORENTZ.conjugate(given.quaternion)
                undone = roots.with_first(inverse, self._working[::-1], (-ratio[0], ratio[1]))
                ratios = [(-sine, cosine) for sine, cosine in reversed(undone)]
            return self._checked(ratios, given)
        except ValueError as error:
            raise ValueError(f"family: no member has tau {index + 1} = {s:g}: {error}") from None

    def _checked(self, ratios: Sequence[Ratio], given: _Input) -> LorentzSolution:
        """The solution with these ratios. Raises ValueError if they are not one."""
        taus = tuple(
            math.inf if abs(s) >= _HALF_TURN * abs(c) else float(s / c / length) + 0.0
            for (s, c), length in zip(self._right_to_left(ratios), self._lengths)
        )
        spinors = self._left_to_right(self._factors(taus))
        factors = [LORENTZ.to_matrix(spinor) for spinor in spinors]
        error = float(np.abs(reduce(np.matmul, factors) - given.matrix).max())
        sizes = math.prod(float(np.abs(f).max()) for f in factors)
        # Huge factors pass any test that is relative to their sizes. Spinors are only as large
        # as the matrices' square roots, so their product still shows whether it is the input.
        product = LORENTZ.multiply(*spinors)
        miss = min(np.abs(product - sign * given.quaternion).max() for sign in (1, -1))
        reproduced = miss <= _REPRODUCED * np.abs(given.quaternion).max() + given.slack
        if error > _RESIDUAL * sizes + given.slack or not reproduced:
            if sizes > 1 / _RESIDUAL:
                raise ValueError("a factor is at, or too close to, a value that (57) excludes")
            raise ValueError(f"the factors miss the input by {error:.3g}")
        kinds, parameters = zip(*map(_describe, self.signs, taus))
        return LorentzSolution(taus, parameters, kinds, error / sizes)

    def _right_to_left(self, items: Sequence[Any]) -> list[Any]:
        return self._left_to_right(items)[::-1]

    def _factors(self, values: ArrayLike) -> list[Array]:
        expected = f"{len(self.axes)} numbers"
        taus = as_array(values, "taus", expected)
        if taus.shape != (len(self.axes),) or np.isnan(taus).any():
            raise ValueError(f"taus: expected {expected}, got {shown(taus)}")
        return [self._factor(index, tau) for index, tau in enumerate(taus.tolist())]

    def _factor(self, index: int, tau: float) -> Array:
        length, sign = self._lengths[index], self.signs[index]
        s, c = _ratio(tau * length)
        norm = c * c - sign * s * s
        if abs(norm) < _SINGULAR:
            value = "|tau| = 1 about a space-like" if sign else "an infinite tau about a null"
            raise ValueError(f"(57) excludes {value} axis (axis {index + 1})")
        return np.append(self.axes[index] / length * s, c) / math.sqrt(abs(norm))


def _scale(axis: Array, name: str, tolerance: float) -> tuple[Array, int, str]:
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
    note = f"{name} is {gap:.2g} off the light cone and was taken as null: {_vector_text(mended)}"
    return mended, 0, note if gap > 1e-12 else ""


def _ratio(tau: float) -> Ratio:
    if abs(tau) <= 1:
        return tau, 1.0
    return math.copysign(1.0, tau), 1 / abs(tau)


def _describe(sign: int, tau: float) -> tuple[Kind, float]:
    """A factor's kind, and its parameter in (14) to (17)."""
    if sign < 0:
        return Kind.ROTATION, 2 * math.atan(tau)
    if sign == 0:
        return Kind.NULL_ROTATION, 2 * tau
    if abs(tau) < 1:
        return Kind.BOOST, 2 * math.atanh(tau)
    return Kind.TIME_REVERSING_BOOST, 2 * math.atanh(1 / tau)


def _unreachable(reason: str, discriminant: float) -> LorentzDecomposition:
    return LorentzDecomposition(Status.UNREACHABLE, (), discriminant, reason)


def _vector_text(vector: Array) -> str:
    return "(" + ", ".join(f"{value + 0.0:.9g}" for value in vector) + ")"
