"""The rig over time: one route, limits that hold, and calm where the axes or the horizon fail."""

import math

import numpy as np
import pytest

from euler_decomp_ros import Tracker
from euler_decomp_ros.gimbal.aiming.look_at.mode import LookAt
from euler_decomp_ros.gimbal.config import build_config
from look_at_oracle import SECOND, Kinematics, parameters, random_rig, urdf
from oracle import X, Y, Z

pytest.importorskip("mujoco", reason="MuJoCo's kinematics are the judge")

STEP = 0.02
TURRET = [(0, 0, 0), (0.07, 0, 0), (0.03, 0.05, 0.1)]
GIMBAL = [(0, 0, 0), (0, 0, -0.1), (0, 0, 0), (0.05, 0, 0)]


class Run:
    """A rig in look_at, with MuJoCo as its judge."""

    def __init__(self, text, initial=None, acceleration=math.inf):
        names = [f"j{k}" for k in range(text.count("<axis"))]
        limits = {f"limits.{name}.max_acceleration": acceleration for name in names}
        config = build_config({**parameters(text), **limits, "boresight": "x"})
        self.look, self.tracker = LookAt(config), Tracker(config.rig, initial)
        self.judge, self.commands = Kinematics(text), []

    def through(self, points):
        """The positions commanded for these points, one a tick."""
        for point in points:
            now = round(len(self.commands) * STEP * SECOND)
            self.look.point("base", point, 0, now)
            self.commands.append(self.look.command(self.tracker, STEP, now))
        return np.array([command.positions for command in self.commands[-len(points) :]])

    def miss(self, point):
        return self.judge.miss(self.tracker.positions, np.array(point))


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("acceleration", [math.inf, 60.0])
def test_from_anywhere_it_comes_to_rest_on_the_point_within_its_limits(rng, count, acceleration):
    for trial in range(8):
        text, limits, size = random_rig(rng, count, True, (0.0, 0.2)[trial % 2], speed=8)
        run = Run(text, rng.uniform(*limits.T), acceleration)
        pose = rng.uniform(*limits.T)
        point = run.judge.point_seen(pose, size * (5 if count == 2 else 30))
        path = run.through([point] * 130)
        assert np.ptp(path[-20:], axis=0).max() < 1e-6
        assert run.commands[-1].error >= run.miss(point) - 1e-9
        assert run.miss(point) < 0.005
        assert np.array_equal(path, np.clip(path, *limits.T))
        assert np.abs(np.diff(path, axis=0)).max() <= 8 * STEP + 1e-9
        assert np.abs(np.diff(path, 2, axis=0)).max() <= acceleration * STEP**2 + 1e-9


@pytest.mark.parametrize("radius", [0.051, 0.07, 0.12, 0.15])
@pytest.mark.parametrize("pan", [-2.0, 0.0, 1.7, 3.0])
def test_near_the_zenith_the_other_branchs_rotation_is_not_taken_for_the_aim(radius, pan):
    run, point = Run(urdf([Z, Y], TURRET, speed=8), [pan, -1.6]), (radius, 0, 0.55)
    path = run.through([point] * 60)
    assert run.miss(point) < 1e-9 and np.ptp(path[-10:], axis=0).max() < 1e-9


def test_a_camera_ahead_of_the_first_axis_still_pans_when_it_looks_straight_down():
    run = Run(urdf([Z, Y], [(0, 0, 1), (0.14, 0, 0), (0.05, 0, 0)], speed=8), [0, math.pi / 2])
    point = (0.14 * math.cos(1), 0.14 * math.sin(1), 0)
    assert run.through([point] * 30)[-1] == pytest.approx([1, math.pi / 2])


def test_it_waits_at_a_limit_and_then_goes_the_long_way_once():
    run = Run(urdf([Z, Y], TURRET, limits=[(-3.3, 3.3), (-1, 1)], speed=6), [3.0, 0])
    bearings = np.r_[
        np.linspace(3.0, 3.38, 20), [3.38] * 10, np.linspace(3.38, 3.7, 10), [3.7] * 70
    ]
    points = [(2 * math.cos(bearing), 2 * math.sin(bearing), 0.1) for bearing in bearings]
    pans = run.through(points)[:, 0]
    waiting = run.commands[29]
    assert pans[29] == pytest.approx(3.3)
    assert waiting.limits == (("j0", "max_position"),) and waiting.reachable
    assert waiting.error == pytest.approx(run.judge.miss(waiting.positions, np.array(points[29])))
    assert run.commands[50].unwinding and (np.diff(pans[29:]) <= 1e-9).all()
    assert run.miss(points[-1]) < 1e-9 and not run.commands[-1].hindered


def test_between_two_limits_it_does_not_hunt(rng):
    """Either branch's rotation has its other branch inside the limits, but neither aim is."""
    text = urdf(
        [Z, Y], [(0, 0, 0), (0, 0, 0), (0, 0, -0.1)], limits=[(-7, 7), (-2.6, -0.5)], speed=8
    )
    for elevation in np.linspace(0.3, 0.7, 9):
        run = Run(text, [0, -1])
        point = np.array([math.cos(elevation), 0, math.sin(elevation)])
        path = run.through(point + 0.002 * rng.normal(size=(130, 3)))
        assert np.abs(np.diff(path[:, 0])).sum() < math.pi + 1


def test_a_point_that_no_pose_sees_is_called_unreachable():
    run = Run(urdf([Z, Y], TURRET, speed=8))
    run.through([(0.01, 0, 0.5)] * 60)
    assert not run.commands[-1].reachable and run.commands[-1].error > 0.05


@pytest.mark.parametrize(("axes", "down"), [([Z, Y, X], 1), ([Z, X, Y], 2), ([Z, Y], 1)])
def test_looking_straight_down_it_is_calm(rng, axes, down):
    run = Run(urdf(axes, GIMBAL[: len(axes)] + GIMBAL[3:], speed=8))
    run.through([(0, 0, -5)] * 60)
    assert run.miss((0, 0, -5)) < 1e-9
    assert run.tracker.positions == pytest.approx(math.pi / 2 * np.eye(len(axes))[down], abs=1e-6)
    for point in rng.uniform(-0.012, 0.012, (100, 3)) - 5 * Z:
        path = run.through([point])
        assert run.miss(point) <= 0.005 and abs(path[0, 0]) < 0.01
        assert np.abs(np.delete(path[0], down)).max() < 0.01


@pytest.mark.parametrize("axes", [[Z, Y, X], [Z, X, Y]])
@pytest.mark.parametrize("aside", [0.0, 0.02, 0.2])
def test_passing_overhead_it_keeps_the_point_and_ends_level(axes, aside):
    run = Run(urdf(axes, GIMBAL, speed=8))
    points = [(x, aside, -5) for x in np.linspace(2, -2, 250)]
    run.through(points[:1] * 40)
    assert abs(run.judge.roll(run.tracker.positions)) < 1e-9
    for point in points:
        run.through([point])
        assert run.miss(point) < 0.025
    run.through(points[-1:] * 20)
    assert run.miss(points[-1]) < 1e-9 and abs(run.judge.roll(run.tracker.positions)) < 1e-9


def test_a_tilt_limit_at_straight_down_does_not_make_the_first_joint_hunt(rng):
    limits = [(-3, 3), (-0.7, 0.7), (-0.5, math.pi / 2)]
    run = Run(urdf([Z, X, Y], GIMBAL, limits=limits, speed=8))
    run.through([(0, 0, -5)] * 60)
    for point in rng.uniform(-0.012, 0.012, (100, 3)) - 5 * Z:
        path = run.through([point])
        assert run.miss(point) <= 0.005 and abs(path[0, 0]) < 0.01


@pytest.mark.parametrize(
    ("axes", "limits", "degrees"),
    [([Z, X, Y], None, 1.5), ([Z, Y, X], [(-5, 5), (-0.5, 2.1), (-0.7, 0.7)], 11)],
)
def test_a_heavy_gimbal_that_flies_over_the_point_keeps_it_in_view(axes, limits, degrees):
    run = Run(urdf(axes, GIMBAL, limits=limits, speed=3), acceleration=20.0)
    points = [(x, 0.1, -20) for x in np.arange(6, -9, -3 * STEP)]
    run.through(points[:1] * 60)
    for point in points:
        run.through([point])
        assert run.miss(point) < math.radians(degrees)
    assert abs(run.judge.roll(run.tracker.positions)) < 1e-3


def test_it_comes_to_rest_near_a_point_on_the_first_axis_that_it_cannot_see(rng):
    limits = [(-3, 3), (-0.5, 1.3), (-0.2, 0.2)]
    for _ in range(6):
        axes = np.array([Z, Y, X]) + [[0], [0.1], [0.1]] * rng.normal(size=(3, 3))
        run = Run(urdf(axes, GIMBAL, limits=limits, speed=6), acceleration=15.0)
        path = run.through([(*rng.normal(0, 0.3, 2), -5)] * 200)
        assert np.ptp(path[-20:], axis=0).max() < 1e-3


def test_at_the_tilt_limit_the_horizon_stays_level():
    offsets = [*GIMBAL[:3], (0.05, 0.02, 0.03)]
    run = Run(urdf([Z, Y, X], offsets, limits=[(-3, 3), (-0.5, 0.5), (-1, 1)], speed=8))
    run.through([(2, 1, -2)] * 60)
    assert run.commands[-1].limits == (("j1", "max_position"),)
    assert abs(run.judge.roll(run.tracker.positions)) < 1e-6


def test_after_another_mode_has_moved_the_rig_it_starts_from_there():
    run, point = Run(urdf([Z, Y], TURRET, speed=8)), (2, 0, 0.1)
    run.through([point] * 20)
    run.tracker.reset([math.tau + 0.1, 0])
    assert np.abs(run.through([point] * 20)[:, 0] - math.tau).max() < 0.11
