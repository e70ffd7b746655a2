import math

import numpy as np
import pytest

from euler_decomp_ros.gimbal.config import build_config
from euler_decomp_ros.gimbal.pipeline import Pipeline
from oracle import ZYX, X, Y, Z, compose, distance, vector_angle, zyx

HEADING = {"mode": "stabilize", "stabilize.follow_heading": True}


def run(pipeline, quaternions, first=1):
    pairs = enumerate(quaternions, first)
    return np.array([pipeline.accept(tuple(q), k * 10**7).positions for k, q in pairs])


def test_follow_puts_the_payload_where_the_body_is():
    pipeline = Pipeline(
        build_config({"payload_rpy": [0.3, 0.2, 0.1], "input.mount_rpy": [0, 1, 0]})
    )
    body = compose(ZYX, (1.0, 0.5, -0.4))
    positions = run(pipeline, [(body * compose([Y], [1])).as_quat()])
    assert distance(compose(ZYX, positions[0]) * compose(ZYX, (0.1, 0.2, 0.3)), body) < 1e-14


def test_two_joints_aim_a_boresight_given_in_the_payload_frame():
    given = {"joints": ["yaw", "pitch"], "payload_rpy": [0, 1.2, 0], "boresight": "z"}
    body = compose(ZYX, (1.0, 0.5, -0.4))
    positions = run(Pipeline(build_config(given)), [body.as_quat()])
    payload = compose([Z, Y], positions[0]) * compose([Y], [1.2])
    assert vector_angle(payload.apply(Z), body.apply(Z)) < 1e-14


def test_follow_heading_keeps_the_payload_level_and_looking_ahead():
    t = np.linspace(0, 1, 200)
    angles = np.column_stack([9 * t, np.sin(8 * t), 0.5 * np.cos(5 * t)])
    bodies = compose(ZYX, angles)
    positions = run(Pipeline(build_config(HEADING)), bodies.as_quat())
    assert distance(bodies * compose(ZYX, positions), compose([Z], angles[:, :1])).max() < 1e-12


def test_follow_heading_does_not_jump_as_the_nose_passes_vertical():
    bodies = compose([Y], np.linspace(0, 2.2, 1000)[:, None])
    payloads = bodies * compose(ZYX, run(Pipeline(build_config(HEADING)), bodies.as_quat()))
    assert distance(payloads[1:], payloads[:-1]).max() < 0.03
    assert vector_angle(payloads[-1].apply(X), -X) < 1e-9


def test_a_coarse_clock_does_not_slow_a_fixed_output_rate():
    pipeline = Pipeline(build_config({"output.rate": 50, "limits.yaw.max_velocity": 1}))
    pipeline.accept(tuple(zyx(3, 0, 0)), 1)
    assert [pipeline.tick(k * 10**8) for k in range(11)][-1].positions[0] == pytest.approx(1)


def test_there_is_no_heading_to_zero_straight_down():
    pipeline = Pipeline(build_config({}))
    run(pipeline, [zyx(0, math.pi / 2, 0)])
    with pytest.raises(ValueError, match="no heading"):
        pipeline.frames.zero()


@pytest.mark.parametrize(
    ("before", "after", "target"),
    [
        ({"limits.yaw.max_velocity": 0.1}, {}, zyx(2, 0, 0)),
        ({}, {"lock.tolerance": 0}, zyx(1, math.pi / 2 - 0.003, 1)),
    ],
    ids=["a speed limit is lifted", "the lock allowance is withdrawn"],
)
def test_a_live_change_is_eased_in(before, after, target):
    pipeline = Pipeline(build_config(before))
    path = run(pipeline, [target] * 5)
    pipeline.retune(build_config(after))
    path = np.vstack([path, run(pipeline, [target] * 200, first=6)])
    assert np.abs(np.diff(path, axis=0)).max() < 0.04
    assert distance(compose(ZYX, path[-1]), target) < 1e-9 < distance(compose(ZYX, path[4]), target)


def test_measured_positions_start_the_commands_and_come_in_at_a_legal_speed():
    given = {
        "limits.yaw.max_position": 1,
        **{f"limits.{j}.max_velocity": 1 for j in ("yaw", "pitch", "roll")},
    }
    pipeline = Pipeline(build_config(given))
    pipeline.measure({"yaw": 1.2, "pitch": math.nan, "roll": 0.3})
    assert pipeline.unmeasured == {"pitch"}
    assert run(pipeline, [zyx(0, 0, 0)])[0] == pytest.approx((1.2, 0, 0.3))
    pipeline.measure({"yaw": -1.0})
    assert run(pipeline, [zyx(0, 0, 0)], first=2)[0, 0] == pytest.approx(1.19)
