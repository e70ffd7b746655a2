import math

import numpy as np
import pytest

from euler_decomp_ros.gimbal.aiming.sweep import Sweep
from euler_decomp_ros.gimbal.rig import Rig

STEP = 0.05


def swept(rig, start, seconds=60):
    sweep = Sweep(rig, start)
    return np.array([sweep.positions(time) for time in np.arange(-2 * STEP, seconds, STEP)])


def test_it_starts_at_rest_and_keeps_well_inside_any_limits(rng):
    for _ in range(30):
        count = rng.integers(2, 4)
        low = rng.uniform(-4, 1, count)
        high = low + 10 ** rng.uniform(-1.5, 1, count)
        speed, acceleration = 10 ** rng.uniform(-1.5, 1, (2, count))
        start = low + (high - low) * rng.choice([0, 1, rng.random()], count)
        path = swept(Rig("zyx"[:count], low, high, speed, max_acceleration=acceleration), start)
        assert (path[:3] == start).all()
        margin = 0.0999 * (high - low)
        assert (path >= np.minimum(start, low + margin)).all()
        assert (path <= np.maximum(start, high - margin)).all()
        assert (np.abs(np.diff(path, axis=0)) <= speed / 2 * STEP).all()
        assert (np.abs(np.diff(path, 2, axis=0)) <= acceleration / 2 * STEP**2).all()


def test_without_limits_it_stays_near_the_start_and_is_gentle():
    path = swept(Rig("zyx"), [7.0, -0.3, 0.0])
    assert np.abs(path - path[0]).max() <= 0.6
    assert np.ptp(path, axis=0).min() > 1.0
    assert np.abs(np.diff(path, axis=0)).max() < 1.0 * STEP


@pytest.mark.parametrize("speeds", [None, [0.2, 6, 6], [1.0, 0.75, 1.3]])
def test_the_joints_move_independently(speeds):
    path = swept(Rig("zyx", [-3, -1, -0.8], [3, 2.3, 0.8], speeds), [0, 0, 0])
    assert np.abs(np.corrcoef(path.T) - np.eye(3)).max() < 0.5
    assert np.ptp(path, axis=0).min() > math.radians(20)


def test_a_fixed_joint_stays_and_one_outside_its_only_limit_comes_in():
    path = swept(Rig("zy", [0.5, 0.0], [0.5, None]), [0.5, -0.2])
    assert (path[:, 0] == 0.5).all()
    assert path[:, 1].min() == -0.2 and path[200:, 1].min() > 0.1
