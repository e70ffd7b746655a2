import doctest
import math

import numpy as np
import pytest

from euler_decomp_ros import LookAtSolver, Rig
from euler_decomp_ros.gimbal.aiming.look_at import solver as look_at_solver
from euler_decomp_ros.gimbal.config import build_config
from look_at_oracle import Kinematics, parameters, random_rig, seen_points, urdf
from oracle import X, Y, Z, shared

pytest.importorskip("mujoco", reason="MuJoCo's kinematics are the judge")

HEAD = [(0, 0, 0.3), (0.07, 0.02, 0.05), (0.03, 0.04, 0.1)]


def solver_for(text, **links):
    return LookAtSolver.from_config(build_config({**parameters(text, **links), "boresight": "x"}))


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("skew", [0.0, 0.2, None])
@pytest.mark.parametrize("limited", [False, True])
def test_any_point_that_a_random_rig_can_see_is_hit(rng, count, skew, limited):
    tried = 0
    for _ in range(8):
        text, limits, size = random_rig(rng, count, limited, skew)
        solver, judge = solver_for(text), Kinematics(text)
        for point in seen_points(rng, judge, limits, size, solver.search.rig.form.aligned_at, 9):
            aim = solver.solve(point, near=rng.uniform(*limits.T))
            assert aim.reached and judge.miss(aim.positions, point) < 1e-9
            assert not limited or np.array_equal(aim.positions, np.clip(aim.positions, *limits.T))
            tried += 1
    assert tried > 50


def test_the_widowx_turret(rng):
    text, tip = shared("wxxms.urdf").read_text(), "wxxms/surface_link"
    solver, judge = solver_for(text, base="wxxms/base_link", tip=tip), Kinematics(text, tip)
    for tilt in [*rng.uniform(-1.57, 1.57, 100), -math.pi / 2, math.pi / 2 - 1e-8]:
        point = judge.point_seen([rng.uniform(-3.14, 3.14), tilt], rng.uniform(0.4, 30))
        assert judge.miss(solver.solve(point).positions, point) < 1e-9


@pytest.mark.parametrize("axes", [[Z, Y], [Z, Y, X]])
def test_an_optical_tip_looks_along_its_z_with_minus_y_on_top(axes):
    tip, offsets = "camera_optical_frame", [*HEAD, (0.02, 0, 0.03)][: len(axes) + 1]
    text = urdf(axes, offsets, rpy=(-math.pi / 2, 0, -math.pi / 2), tip=tip)
    solver = LookAtSolver.from_config(build_config(parameters(text, tip=tip)))
    judge, point = Kinematics(text, tip, ahead=Z, top=-Y), np.array([1.0, -0.7, 0.1])
    positions = solver.solve(point).positions
    assert judge.miss(positions, point) < 1e-9 and abs(judge.roll(positions)) < 1e-9


def test_each_branch_has_its_own_parallax_and_the_nearest_is_taken():
    text = urdf([Z, Y], HEAD)
    solver, judge, point = solver_for(text), Kinematics(text), np.array([1.0, 0.5, 0.8])
    front, back = (solver.solve(point, near).positions for near in ([0, 0], [3, -3]))
    assert max(judge.miss(front, point), judge.miss(back, point)) < 1e-9
    assert abs(front[0]) < 1 and 0.05 < abs(back[0] - front[0] - math.pi) < 0.2
    turns_on = solver.solve(point, near=[2 * math.tau, 0]).positions
    assert turns_on == pytest.approx((front[0] + 2 * math.tau, front[1]))


@pytest.mark.parametrize("skew", [0.0, 0.15])
def test_a_third_joint_levels_the_horizon_on_a_tilted_base(rng, skew):
    for _ in range(10):
        text, _, _ = random_rig(rng, 3, skew=skew)
        solver, judge = solver_for(text), Kinematics(text)
        point, up = (*rng.normal(size=2) * 0.5 + (3, 0), rng.normal()), Z + 0.2 * rng.normal(size=3)
        aim = solver.solve(point, up=up)
        assert judge.miss(aim.positions, point) < 1e-9 and abs(judge.roll(aim.positions, up)) < 1e-9


def test_pointing_comes_before_the_horizon():
    text = urdf([Z, Y, X], [*HEAD, (0.05, 0, 0.02)], limits=[(-2, 2), (-1, 1), (-0.2, 0.2)])
    judge, point, up = Kinematics(text), np.array([2.0, 0.3, 1.5]), np.array([0, 0.6, 0.8])
    aim = solver_for(text).solve(point, up=up)
    assert judge.miss(aim.positions, point) < 1e-9 and abs(aim.positions[2]) == 0.2
    assert 0.2 < aim.lean < abs(judge.roll(aim.positions, up))


@pytest.mark.parametrize("point", [(0.01, 0, 2), (-2, 0.5, 0), (1, 0.2, -3), (-1, -2, 4)])
def test_out_of_reach_it_comes_as_close_as_any_pose(point):
    limits = [(-2, 2), (-1.8, 0.6)]
    text = urdf([Z, Y], HEAD, limits=limits)
    aim, judge = solver_for(text).solve(point), Kinematics(text)
    grid = np.stack(np.meshgrid(*(np.linspace(*ends, 25) for ends in limits)), -1).reshape(-1, 2)
    assert not aim.reached and aim.error == pytest.approx(judge.miss(aim.positions, point))
    assert aim.error <= min(judge.miss(pose, point) for pose in grid) + 1e-9


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"point": (0.02, 0, 0.35)}, "too close"),
        ({"point": (1, math.nan, 0)}, "point.*finite"),
        ({"point": (1e200, 0, 0)}, "point.*less than"),
        ({"point": (1, 2)}, "point.*3 numbers"),
        ({"point": (1, 2, 3), "near": [0]}, "near.*2 numbers"),
        ({"point": (1, 2, 3), "up": (0, 0, 0)}, "up.*non-zero"),
    ],
)
def test_a_bad_question_names_its_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        solver_for(urdf([Z, Y], HEAD)).solve(**arguments)


def test_a_bad_rig_names_its_cause():
    with pytest.raises(ValueError, match="origins.*6 numbers"):
        LookAtSolver(Rig("zy"), [(0, 0, 0)])
    with pytest.raises(ValueError, match="top.*across"):
        LookAtSolver(Rig("zyx"), top="-x")


def test_the_docstrings_example():
    assert doctest.testmod(look_at_solver) == (0, 5)
