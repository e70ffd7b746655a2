"""The shipped payload_stabilizer.yaml on the live node, with this test as its hardware."""

import time

import numpy as np
from scipy.spatial.transform import Rotation
from talk import imu, publisher, set_stamp

# isort: split
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from oracle import ROOT

BASE = Rotation.from_euler("ZYX", (40, 10, -8), degrees=True)
OFFSETS = np.radians((2, -2, 2))
LAG = 0.035


def test_with_encoders_two_degrees_out_it_settles_level(start):
    _, client = start(
        config=ROOT / "config" / "payload_stabilizer.yaml",
        output_type=Float64MultiArray,
        output_topic="gimbal_controller/commands",
    )
    states = publisher(client, JointState, "joint_states")
    encoders, leans, before = np.zeros(3), [], time.time_ns()
    while len(leans) < 100 or max(leans[-100:]) > 0.05:
        assert len(leans) < 1500, f"still {max(leans[-100:]):.3f}° from level"
        client.spin(0.01)
        now = time.time_ns()
        if client.commands:
            encoders -= np.expm1((before - now) / 1e9 / LAG) * (client.commands[-1].data - encoders)
        payload, before = BASE * Rotation.from_euler("ZYX", encoders - OFFSETS), now
        state = JointState(name=["yaw", "pitch", "roll"], position=encoders.tolist())
        states.publish(set_stamp(state, now))
        client.input.publish(imu(payload.as_quat(), now))
        leans.append(np.degrees(np.arcsin(np.hypot(*payload.apply((0, 0, 1))[:2]))))
