"""Large boosts, judged by the exponential series of the generators in 100 digits."""

import doctest
import itertools
import math
from decimal import Context, Decimal, localcontext
from functools import reduce

import numpy as np
import pytest

from euler_decomp_ros import LORENTZ, LorentzDecomposer
from euler_decomp_ros.solver import geometry, lorentz, results
from euler_decomp_ros.solver.answers import answer_lorentz
from oracle import X, Y, Z, random_axis

KINDS = {1: "boost", -1: "rotation", 0: "null_rotation"}
any_order = pytest.mark.parametrize("order", ["extrinsic", "intrinsic"])


def exact_factor(axis, kind, parameter):
    x, y, z = map(Decimal, np.asarray(axis, dtype=float).tolist())
    length = 1 if kind == "null_rotation" else abs(x * x + y * y - z * z).sqrt()
    generator = np.array([[0, -z, y], [z, 0, -x], [y, -x, 0]]) / Decimal(length)
    total = term = identity = np.eye(3, dtype=int).astype(object)
    for power in range(1, 20):
        term = term @ generator * Decimal(parameter) / 2**50 / power
        total = total + term
    for _ in range(50):
        total = total @ total
    return (identity - 2 * generator @ generator) @ total if "reversing" in kind else total


def exact(axes, kinds, parameters, order="intrinsic"):
    with localcontext(Context(prec=100)):
        factors = list(map(exact_factor, axes, map(str, kinds), parameters))
        return reduce(np.matmul, factors[:: 1 if order == "intrinsic" else -1]).astype(float)


def assert_solved(decomposer, matrix, share):
    result = decomposer.solve(matrix)
    assert result.solutions, result.message
    for solution in result.solutions:
        found = exact(decomposer.axes, solution.kinds, solution.parameters, decomposer.order)
        assert np.abs(found - matrix).max() < share * np.abs(matrix).max()
    return result


@pytest.mark.parametrize("axes", ["bryan", "iwasawa", "zyz"])
@pytest.mark.parametrize("rapidity", [8, 16, 25, 34])
@any_order
def test_axes_that_reach_everything_do_so_at_any_rapidity(axes, rapidity, order, rng):
    decomposer = LorentzDecomposer(axes, order)
    for before, after in [(0, 0), (math.pi / 2, 0), *rng.uniform(-3, 3, (2, 2))]:
        matrix = exact([Z, X, Z], ["rotation", "boost", "rotation"], [before, rapidity, after])
        solution = assert_solved(decomposer, matrix, 1e-13).solutions[0]
        if rapidity <= 25:
            np.testing.assert_allclose(
                decomposer.compose(solution), matrix, atol=1e-12 * np.abs(matrix).max()
            )


@pytest.mark.parametrize("signs", [(1, -1), (0, 1), (1, 1), (1, 0, -1), (-1, 1, 1)], ids=str)
@any_order
def test_any_axes(signs, order, rng):
    decomposer = LorentzDecomposer([random_axis(rng, sign) for sign in signs], order)
    parameters = [26 / signs.count(1) if sign == 1 else rng.uniform(-2, 2) for sign in signs]
    matrix = exact(decomposer.axes, map(KINDS.get, signs), parameters, order)
    assert_solved(decomposer, matrix, 1e-9)


def test_a_large_boost_at_lock_and_out_of_reach():
    matrix = exact([X], ["boost"], [24])
    assert assert_solved(LorentzDecomposer("xzx"), matrix, 1e-12).status == "gimbal_lock"
    assert LorentzDecomposer([Y, Z, Y]).solve(matrix).status == "unreachable"
    assert LorentzDecomposer([Z, Y]).solve(matrix).status == "unreachable"


def test_a_spin_matrix_keeps_its_rapidity():
    forms = {"sl2_matrix": [math.exp(15), 0, 0, math.exp(-15)]}
    answer = answer_lorentz(LorentzDecomposer("iwasawa"), forms)
    assert answer.solutions[0].parameters == pytest.approx((0, 30, 0), abs=1e-12)
    assert "use the rapidity" in answer.message and "rescaled" not in answer.message


def test_says_when_precision_runs_out():
    decomposer = LorentzDecomposer("xzx", "intrinsic")
    # Such factors are far larger than their product, so rounding them can spoil it.
    answers = set()
    for first, turn, last in itertools.product([27, 28.5, 30], [1e-10, 1e-9, 1e-8], [-15, -17]):
        result = decomposer.solve(
            exact([X, Z, X], ["boost", "rotation", "boost"], [first, turn, last])
        )
        answers.add((result.status, result.message.startswith("precision ran out")))
    assert answers == {("regular", False), ("out_of_precision", True)}
    with pytest.raises(ValueError, match="precision runs out"):
        decomposer.solve(exact([X], ["boost"], [40]))
    with pytest.raises(ValueError, match="with more digits"):
        decomposer.solve(exact([Z, X], ["rotation", "boost"], [1, 20]).round(-1))
    with pytest.raises(ValueError, match="precision ran out"):
        LORENTZ.from_spin_matrix([[math.exp(20), 0], [0, math.exp(-20)]])


@pytest.mark.parametrize("module", [geometry, lorentz, results], ids=lambda m: m.__name__)
def test_the_docstrings_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
