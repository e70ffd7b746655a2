"""The node's pipeline on the simulated rig."""

import math
from dataclasses import fields

import pytest

pytest.importorskip("mujoco", reason="the `sim` extra is not installed")

from euler_decomp_ros.gimbal.config import build_config
from euler_decomp_ros.sim.hardware import Hardware
from euler_decomp_ros.sim.loop import ClosedLoop
from euler_decomp_ros.sim.motions import Rocking, still
from euler_decomp_ros.sim.rig import SimulatedRig
from oracle import ROOT

LEVEL = (0, 0, 0, 1)
CANTED = {"axes.pitch": "0 1 -0.5", "axes.roll": "1 0 0.3", "payload_rpy": [0.1, -0.2, 0.3]}
PAN_TILT = {"joints": ["yaw", "pitch"]}
AVIATION = {"input.world_frame": "ned", "input.mount_rpy": [math.pi, 0, 0.5]}


def stabilized(parameters, motion=still, **hardware):
    config = build_config({"mode": "stabilize", "output.rate": 100, **parameters})
    return ClosedLoop(SimulatedRig(config, Hardware(**hardware), motion))


def worst_degrees(loop, after, seconds):
    list(loop.run(after, 1))
    sight = (1, 0, 0) if len(loop.rig.joints()) == 2 else None
    return math.degrees(max(loop.rig.payload().angle_to(LEVEL, sight) for _ in loop.run(seconds)))


@pytest.mark.parametrize("frequency", [0.5, 2.0])
def test_prediction_leaves_under_a_third_of_the_error_of_scipys_angles(frequency, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "bench")
    import steady

    base, scipy = steady.base_and_scipy(frequency)
    assert base > 15 and steady.ours(frequency) <= 0.3 * scipy < 0.3 * base


@pytest.mark.parametrize("rig", [CANTED, PAN_TILT, AVIATION, {"output.rate": 0}])
def test_other_rigs_hold_the_payload_on_a_rocking_base(rig):
    loop = stabilized({**rig, "prediction.horizon": 0.041}, Rocking(frequency=0.5))
    assert worst_degrees(loop, 2, 1) < 0.7


def test_a_trajectory_adds_its_time_to_the_lag():
    errors = [
        worst_degrees(stabilized({"output.type": kind}, Rocking(frequency=0.5)), 1.5, 1)
        for kind in ("position_array", "trajectory")
    ]
    assert errors[1] / errors[0] == pytest.approx((0.036 + 0.02) / (0.036 + 0.005), rel=0.05)


def test_the_loop_starts_from_where_the_joints_are():
    limits = {f"limits.{joint}.max_velocity": 1 for joint in ("yaw", "pitch", "roll")}
    loop = stabilized(limits, start_positions=[1, 0, 0])
    list(loop.run(0.5))
    assert loop.rig.joints()[0] == pytest.approx(0.5 + 0.041, abs=0.01)


def test_the_manual_has_each_field_of_the_hardware():
    page = (ROOT / "docs/simulation.md").read_text(encoding="utf-8")
    for entry in fields(Hardware):
        default = "" if entry.default is None else f" {entry.default}"
        assert f"| `{entry.name}` |{default} | {entry.metadata['description']} |" in page
