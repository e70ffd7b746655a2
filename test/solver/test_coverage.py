"""Each claim about what a set of axes reaches is tested by sampling."""

import itertools

import numpy as np
import pytest

from euler_decomp_ros import LORENTZ, LorentzDecomposer
from oracle import X, Y, Z, random_axis, random_frame

NULL, OTHER_NULL = X + Z, Z - X
CLAIMS = {
    "bryan": ([Z, Y, X], "all"),
    "iwasawa": ([Z, Y, NULL], "all"),
    "cartan": ([Z, Y, Z], "all"),
    "null in the middle": ([Z, NULL, Y], "all"),
    "normal space-like pair, then time-like": ([X, Y, (0.3, 0.4, 1)], "all"),
    "normal space-like pair, then null": ([X, Y, (0.6, 0.8, 1)], "all"),
    "davenport with null and space-like ends": ([NULL, Y, X], "almost_all"),
    "gauss": ([NULL, Y, OTHER_NULL], "almost_all"),
    "space-like ends": ([X, Y, (3, 2, 3)], "almost_all"),
    "touching plane, then time-like": ([Y + NULL, Y, Z], "almost_all"),
    "null middle and end": ([Y, NULL, OTHER_NULL], "almost_all"),
    "paper: time-like middle, normal ends": ([X, Z, Y], "part"),
    "paper: time-like middle, equal projections": ([(2, 0, 1), Z, (0, 2, 1)], "part"),
    "paper: null middle, equal projections": ([(1, 1, 0), NULL, (1, -1, 0)], "part"),
    "light cone": ([NULL, Y, Y + NULL], "part"),
    "two axes": ([Z, Y], "part"),
}
# Small integers land on the exceptional sets, which random numbers never do.
LATTICE = [
    LORENTZ.to_matrix(q)
    for q in itertools.product([-1, 0, 1], [-1, 0, 1], [-1, 0, 1], [0, 1, 2])
    if LORENTZ.norm(np.array(q))
]


def misses(decomposer, matrices):
    return any(decomposer.solve(matrix).status == "unreachable" for matrix in matrices)


def locks(decomposer):
    """Maps of the first axis to plus or minus the last, where these are of one non-null type."""
    first, last = decomposer.axes[0], decomposer.axes[-1]
    if decomposer.signs[0] * decomposer.signs[-1] != 1:
        return []
    halves = [np.append(first + sign * last, 0) for sign in (1, -1)]
    return [LORENTZ.to_matrix(half) for half in halves if abs(LORENTZ.norm(half)) > 1e-9]


def samples(rng, count):
    return (LORENTZ.to_matrix(q) for q in rng.normal(size=(count, 4)))


@pytest.mark.parametrize(("axes", "claim"), CLAIMS.values(), ids=CLAIMS)
@pytest.mark.parametrize("order", ["extrinsic", "intrinsic"])
def test_named_claims(axes, claim, order, rng):
    decomposer = LorentzDecomposer(axes, order)
    assert decomposer.coverage == claim
    assert decomposer.reaches_everything == (claim == "all")
    assert LorentzDecomposer(np.array(axes) @ random_frame(rng).T, order).coverage == claim
    assert misses(decomposer, samples(rng, 100)) == (claim == "part")
    assert misses(decomposer, LATTICE + locks(decomposer)) == (claim != "all")


@pytest.mark.parametrize("signs", list(itertools.product([1, -1, 0], repeat=3)), ids=str)
def test_random_axes(signs, rng):
    for _ in range(3):
        decomposer = LorentzDecomposer([random_axis(rng, sign) for sign in signs])
        partial = decomposer.coverage == "part"
        assert misses(decomposer, samples(rng, 5000 if partial else 60)) == partial
