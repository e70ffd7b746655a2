"""Continuity, and behaviour at lock."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from euler_decomp_ros import Rig, Tracker
from oracle import CANTED, JACO, ZYX, X, Y, Z, compose, distance, unit, vector_angle, ximu, zyx


def track(tracker, quaternions, rate=100):
    commands = [tracker.update(q, k / rate) for k, q in enumerate(quaternions)]
    return np.array([c.positions for c in commands]), commands


def noisy(rotation, rng, count=2000):
    noise = Rotation.from_rotvec(rng.normal(scale=math.radians(0.03), size=(count, 3)))
    return (noise * rotation).as_quat()


@pytest.mark.parametrize("axes", [ZYX, CANTED, JACO], ids=["zyx", "canted", "jaco"])
def test_follows_many_turns_through_sign_flips(axes, rng):
    t = np.linspace(0, 1, 500)
    path = np.column_stack([20 * t, 0.7 + 0.3 * np.sin(9 * t), -15 * t])
    quaternions = compose(axes, path).as_quat() * rng.choice([-4, 1], (500, 1))
    positions, _ = track(Tracker(Rig(axes), path[0]), quaternions)
    np.testing.assert_allclose(positions, path, atol=1e-12)


@pytest.mark.parametrize("samples", [60, 61, 601, 6000])
def test_pitch_sweeps_through_lock_without_a_flip(samples):
    path = np.radians([(30, pitch, 10) for pitch in np.linspace(60, 120, samples)])
    positions, commands = track(Tracker(Rig(ZYX)), compose(ZYX, path).as_quat())
    assert np.degrees(np.abs(positions - path)).max() < 1
    assert [c.gimbal_lock for c in commands] == list(np.abs(path[:, 1] - math.pi / 2) < 0.087)


def test_exact_lock_keeps_the_first_joint_even_with_no_allowance():
    tracker = Tracker(Rig(ZYX), (0.5, 1.5, 0.2), lock_tolerance=0, lock_zone=0)
    command = tracker.update(zyx(0.5, math.pi / 2, 0.2), 0)
    assert command.positions == pytest.approx((0.5, math.pi / 2, 0.2))


@pytest.mark.parametrize(
    ("rig", "pose"),
    [
        (Rig(ZYX), (0.5, math.pi / 2, 0.2)),
        (Rig(ZYX, max_velocity=[3, 3, 3]), (0.5, -math.pi / 2, 0.2)),
        (Rig(ZYX, [-3, -math.pi / 2, -0.5], [3, math.pi / 2, 0.5]), (0.5, math.pi / 2, 0.2)),
        (Rig(JACO), (0.5, 0, 0.2)),
        (Rig([Z, Y]), (0.5, -math.pi / 2)),
        (Rig([Z, Y], [-3.14, -math.pi / 2], [3.14, math.pi / 2], [3, 3]), (0.5, -math.pi / 2)),
    ],
    ids=["zyx", "speed limits", "stop at lock", "jaco", "zenith", "stop at the zenith"],
)
def test_parked_at_lock_the_first_joint_stays_still(rig, pose, rng):
    positions, commands = track(Tracker(rig, pose), noisy(compose(rig.axes, pose), rng))
    travel = np.degrees(np.abs(np.diff(positions[:, 0])).sum())
    print(f"the first joint travels {travel:.3f} deg")
    assert travel < 1
    assert all(c.gimbal_lock and c.error <= 0.005 for c in commands)


def test_stays_still_when_noise_circles_a_lock_that_a_limit_keeps_it_from(rng):
    tracker = Tracker(Rig(ZYX, max_position=[None, 1.4, None]), (0.5, 1.4, 0))
    positions, _ = track(tracker, noisy(compose(ZYX, (0.5, math.pi / 2, 0)), rng, 500))
    assert np.ptp(positions[:, 0]) == 0


@pytest.mark.parametrize("bearing", [0.3, 1.0, 1.5, 2.5])
def test_leaving_lock_in_any_direction_causes_no_jump(bearing):
    tilts = np.linspace(0, 0.12, 2400)
    away = Rotation.from_rotvec(tilts[:, None] * (math.sin(bearing), math.cos(bearing), 0))
    targets = away * compose(ZYX, (0, math.pi / 2, 0))
    positions, commands = track(Tracker(Rig(ZYX), (0, math.pi / 2, 0)), targets.as_quat())
    errors = distance(compose(ZYX, positions), targets)
    np.testing.assert_allclose([c.error for c in commands], errors, atol=1e-12)
    assert errors.max() <= 0.005 and errors[tilts > 0.087].max() < 1e-12
    steps = np.abs(np.diff(positions, axis=0)).max(axis=1)
    assert steps.max() < 0.15 and steps[tilts[1:] > 0.08].max() < 0.002


def test_the_x_imu_recording_is_exact_outside_the_zone_and_never_jumps():
    quaternions = ximu()
    positions, commands = track(Tracker(Rig(ZYX)), quaternions, 128)
    errors = distance(compose(ZYX, positions), quaternions)
    assert errors[[not c.gimbal_lock for c in commands]].max() < 1e-9
    assert errors.max() <= 0.005
    assert np.abs(np.diff(positions, axis=0)).max() < 1.7


def test_an_unreachable_target_gets_the_nearest_pose():
    target = Rotation.from_rotvec((0.0, 0.0, math.radians(150)))
    command = Tracker(Rig(JACO)).update(target, 0)
    assert not command.reachable
    assert command.error == pytest.approx(math.radians(30))
    assert distance(compose(JACO, command.positions), target) == pytest.approx(command.error)


@pytest.mark.parametrize(
    ("axes", "boresight"),
    [([Z, Y], X), ([-Z, -Y], X), ([Y, X], Z), ([Z, (0.2, 1, 0.3)], (1, 0.1, -0.2)), ([Z, Y], Z)],
)
def test_two_joints_aim_the_boresight_and_let_roll_go(axes, boresight, rng):
    t = np.linspace(0, 1, 300)
    path = np.column_stack([9 * t, 0.6 + 0.4 * np.sin(7 * t)])
    targets = compose(axes, path) * compose([boresight], rng.uniform(-3, 3, (300, 1)))
    positions, commands = track(Tracker(Rig(axes, boresight=boresight), path[0]), targets.as_quat())
    np.testing.assert_allclose(positions, path, atol=1e-12)
    assert max(c.error for c in commands) < 1e-12


def test_two_joints_report_the_pointing_error(rng):
    axes, boresight = [Z, (0, 1, 1)], unit((1, 0.5, 0.5))
    targets = Rotation.from_quat(rng.normal(size=(200, 4)))
    positions, commands = track(Tracker(Rig(axes, boresight=boresight)), targets.as_quat())
    errors = vector_angle(compose(axes, positions).apply(boresight), targets.apply(boresight))
    np.testing.assert_allclose([c.error for c in commands], errors, atol=1e-12)
    assert errors.max() > 0.1


def test_a_bad_sample_changes_nothing():
    tracker = Tracker(Rig(ZYX, max_velocity=[1, 1, 1]))
    tracker.update(zyx(1, 0, 0), 0.0)
    for quaternion, stamp in [
        ((0, 0, 0, 0), 0.05),
        ((math.nan, 0, 0, 1), 0.05),
        (zyx(0, 0, 0), ""),
    ]:
        with pytest.raises(ValueError, match="expected"):
            tracker.update(quaternion, stamp)
    assert tracker.update(zyx(1, 0, 0), 0.1).positions == pytest.approx((0.1, 0, 0))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Rig([Z, Z], joints=["pan", "tilt"]), "axes.pan and axes.tilt are parallel"),
        (lambda: Rig([Z, X]), "boresight are parallel"),
        (lambda: Rig(ZYX, [0, 0]), r"min_position: expected one number a joint \(3\)"),
        (lambda: Rig(ZYX, [0, 2, 0], [1, 1, 1]), "joint 2.min_position.* max_position 1, got 2"),
        (lambda: Rig(ZYX, max_velocity=[1, 1, 0]), "joint 3.max_velocity: expected above 0"),
        (lambda: Rig(ZYX, max_position=[1, math.nan, 1]), "joint 2.max_position"),
        (lambda: Tracker(Rig(ZYX, None, [1, 1, 1]), (0, 2, 0)), "joint 2 .*max_position 1, got 2"),
        (lambda: Tracker(Rig(ZYX), (0, 0)), "initial: expected 3 numbers"),
        (lambda: Tracker(Rig(ZYX), lock_zone=-1), "lock_zone"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, words):
    with pytest.raises(ValueError, match=words):
        call()
