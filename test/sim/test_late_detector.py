"""look_at on the simulated rig, with detections at 10 Hz that are 100 ms late."""

import math

import pytest

pytest.importorskip("mujoco", reason="the `sim` extra is not installed")

from euler_decomp_ros.gimbal.config import build_config
from look_at_detector import DRIVING, overshoot, settle, turret
from look_at_oracle import parameters, urdf
from oracle import X, Y, Z


@pytest.mark.parametrize("target", [(2.0, 0.3, 0.3), (1.0, 1.0, 0.8), (-0.5, -1.0, -0.3)])
def test_the_shipped_turret_settles_without_overshoot(target):
    times, joints, misses = settle(turret(), target)
    assert overshoot(joints) < math.radians(1) and misses[times > 1.5].max() < math.radians(0.1)


def test_the_encoders_place_the_camera_where_tf_does_not():
    offsets = [(0, 0, 0.1), (0.02, 0, 0.05), (0.03, 0, 0), (0.03, 0, 0.02)]
    config = build_config({**parameters(urdf([Z, Y, X], offsets, speed=3)), "mode": "look_at"})
    times, joints, misses = settle(config, (1.0, 1.0, 0.8), camera_on_tf=False)
    assert overshoot(joints) < math.radians(1) and misses[times > 1.5].max() < math.radians(0.1)


def test_with_no_encoders_the_horizon_places_the_camera():
    def worst(horizon):
        config = turret(**{"look_at.payload_frame": "camera", "prediction.horizon": horizon})
        _, joints, _ = settle(config, (1.0, 1.0, 0.8), camera_on_tf=False, encoder_rate=0)
        return math.degrees(overshoot(joints))

    assert worst(0.036) < 1 < worst(0.0)


@pytest.mark.parametrize(("horizon", "degrees"), [(0.0, 3.5), (0.041, 1.0)])
def test_one_detection_stays_in_view_while_the_base_drives_and_rocks(horizon, degrees):
    config = turret(**{"look_at.fixed_frame": "map", "prediction.horizon": horizon})
    times, joints, misses = settle(config, (2.0, 1.0, 0.3), 4.0, DRIVING, detections=1)
    assert joints[-1, 0] > 2 and misses[times > 1].max() < math.radians(degrees)
