"""Whole logs at once give what one row at a time does."""

import numpy as np
import pytest

from euler_decomp_ros import Decomposer
from oracle import CANTED, ZYX, X, Z, compose, distance


@pytest.mark.parametrize("axes", [ZYX, [Z, X, Z], CANTED], ids=["zyx", "zxz", "canted"])
def test_a_log_converts_to_other_axes_exactly_also_near_lock(axes, rng):
    angles = rng.uniform(-np.pi, np.pi, (600, 3))
    angles[:300, 1] = rng.choice([0, np.pi / 2, np.pi], 300) + 10.0 ** rng.uniform(-17, -2, 300)
    rotations, source = compose(axes, angles), Decomposer(axes)
    assert distance(source.compose_many(angles), rotations).max() < 1e-14
    for to in (axes, ZYX):
        found = source.convert_many(angles, Decomposer(to)).angles
        assert np.abs(found).max() <= np.pi + 1e-15
        for branch in (0, 1):
            assert distance(compose(to, found[:, branch]), rotations).max() < 1e-13
