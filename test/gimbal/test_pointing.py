"""Optical tips, and what is said about where the payload points."""

import math
import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from euler_decomp_ros.gimbal.config import build_config
from euler_decomp_ros.gimbal.reach import level_by_direction, share_by_direction
from oracle import X, Y, Z, compose
from urdfs import OPTICAL, configured, head

TIP = "camera_optical_frame"


@pytest.mark.parametrize(
    ("tip", "rpy", "up"),
    [
        ("camera", "0 0 0", Z),
        (TIP, OPTICAL, Z),
        ("camera_link_optical", "0 1.5707963268 0", (0, -1, 0)),
        ("camera", OPTICAL, Z),
        ("optical_bench", "0 0 0", Z),
    ],
)
def test_two_joints_look_ahead_whatever_the_tips_convention(tip, rpy, up):
    config = configured(head(tip, rpy), tip)
    np.testing.assert_allclose([config.sight, config.up], [X, up], atol=1e-9)
    assert not config.warnings and "points ahead and level" in config.notes[0]


def test_the_values_in_force_describe_the_same_rig_when_given_back():
    for roll in (False, True):
        first = configured(head(TIP, "-1.8 0 -1.5", roll=roll), TIP)
        second = build_config(first.values)
        for name in ("sight", "up"):
            np.testing.assert_allclose(getattr(first, name), getattr(second, name), atol=1e-12)
        turn = Rotation.from_quat(first.payload).inv() * Rotation.from_quat(second.payload)
        assert turn.magnitude() < 1e-12


def test_settings_that_say_which_way_an_optical_tip_looks_keep_their_meaning():
    assert configured(head(TIP, OPTICAL), TIP, payload_rpy=[0, 0, 0]).payload == (0, 0, 0, 1)
    config = configured(head(TIP, OPTICAL), TIP, boresight="z")
    assert config.payload == pytest.approx((-0.5, 0.5, -0.5, 0.5))
    assert "leave boresight unset" in config.warnings[0]


def test_three_joints_keep_an_optical_tips_frame_and_the_cure_works():
    text = head(TIP, OPTICAL, roll=True)
    config = configured(text, TIP)
    assert config.payload == pytest.approx((-0.5, 0.5, -0.5, 0.5))
    np.testing.assert_allclose([config.sight, config.up], [X, Z], atol=1e-9)
    (warning,) = config.warnings
    assert "120 deg" in warning and "optical frame" in warning
    cured = configured(text, TIP, payload_rpy=re.search(r"payload_rpy: (\[.*])", warning)[1])
    assert not cured.warnings and cured.sight == pytest.approx(X)
    assert not configured(text, TIP, mode="look_at").warnings


def test_an_optical_name_on_an_upright_frame_is_doubted():
    config = configured(head(TIP), TIP)
    assert config.sight == (1, 0, 0) and "named like an optical frame" in config.warnings[0]


def test_a_tip_that_points_at_the_floor_is_pointed_out():
    config = configured(head(rpy="0 1.5708 0"))
    assert "points straight down" in config.notes[0]
    assert "90 deg" in config.warnings[0] and "payload_rpy: [0.0, 0.0, 0.0]" in config.warnings[0]
    gentle = configured(head(rpy="0 0.35 0.1"))
    assert "6 deg left and 20 deg down" in gentle.notes[0] and not gentle.warnings


def test_a_tip_whose_x_is_the_tilt_axis_gets_a_cure():
    with pytest.raises(ValueError, match="parallel.*set boresight"):
        configured(head(rpy=f"0 0 {math.pi / 2}"))
    assert "nearly along the axis of tilt" in configured(head(rpy="0 0 1.57")).warnings[0]


def test_a_base_that_is_not_z_up_is_pointed_out():
    hung = """<link name="world"/><joint name="hook" type="fixed"><origin rpy="3.1416 0 0"/>
              <parent link="world"/><child link="base"/></joint>"""
    (warning,) = configured(head(more=hung)).warnings
    assert "'base' is not z-up: it leans 180 deg" in warning and "use 'world'" in warning
    assert not any("z-up" in w for w in configured(head(more=hung), base="world").warnings)
    y_up = head().replace('"0 1 0"', "'0 0 1'").replace('"0 0 1"', '"0 1 0"')
    assert "pan does not turn about its z" in configured(y_up).warnings[0]


def test_the_map_follows_the_line_of_sight_and_not_the_last_axis():
    limits = {"limits.pitch.min_position": -0.5, "limits.pitch.max_position": 1.0}
    limits |= {"limits.roll.min_position": -0.01, "limits.roll.max_position": 0.01}
    config = build_config({"joints": ["yaw", "roll", "pitch"], **limits})
    pitches = np.array([-0.6, -0.4, 0.9, 1.1])
    sights = np.array([compose([Z, X, Y], (0.3, 0, pitch)).apply(X) for pitch in pitches])
    grid = np.array([0.3]), np.arcsin(sights[:, 2])
    share = share_by_direction(config.rig, *grid, 720, config.sight)
    level, from_lock = level_by_direction(config.rig, *grid, config.up)
    assert (share[:, 0] > 0).tolist() == level[:, 0].tolist() == [False, True, True, False]
    np.testing.assert_allclose(from_lock, math.pi / 2)
