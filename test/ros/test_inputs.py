"""Message types, TF, frames and URDF, through the running node."""

import math
from operator import attrgetter

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from talk import (
    ERROR,
    LATCHED,
    STEP,
    WARN,
    feed,
    publisher,
    set_quaternion,
    set_stamp,
    stamp_of,
    stamps,
    status,
    transform,
)

# isort: split
from geometry_msgs.msg import PoseStamped, QuaternionStamped
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import Imu
from std_msgs.msg import String
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

from euler_decomp_ros.ros.cdr import read_orientation
from oracle import JACO, ZYX, X, Y, Z, compose, distance, shared, vector_angle, zyx

TYPES = {
    "imu": (Imu, attrgetter("orientation")),
    "quaternion": (QuaternionStamped, attrgetter("quaternion")),
    "pose": (PoseStamped, attrgetter("pose.orientation")),
    "odometry": (Odometry, attrgetter("pose.pose.orientation")),
}


def message_of(kind, quaternion, stamp=1):
    message = set_stamp(TYPES[kind][0](), stamp)
    set_quaternion(TYPES[kind][1](message), quaternion)
    return message


@pytest.mark.parametrize("kind", TYPES)
def test_the_raw_reader_agrees_with_rclpy(kind, rng):
    for _ in range(300):
        message = message_of(kind, rng.normal(size=4), int(rng.integers(-(10**18), 2 * 10**18)))
        message.header.frame_id = "é" * rng.integers(3) + "f" * rng.integers(20)
        if kind == "odometry":
            message.child_frame_id = "c" * rng.integers(20)
        if kind == "imu":
            message.orientation_covariance[0] = rng.choice([-1, 0, 0.5])
        data = serialize_message(message)
        decoded = deserialize_message(data, type(message))
        q = TYPES[kind][1](decoded)
        present = kind != "imu" or decoded.orientation_covariance[0] != -1
        assert read_orientation(data, kind) == ((q.x, q.y, q.z, q.w), stamp_of(decoded), present)
    with pytest.raises(ValueError, match="whole"):
        read_orientation(data[:40], kind)


def test_the_raw_reader_agrees_with_rclpy_on_a_big_endian_sender():
    import struct

    data = struct.pack(">4BiII4s4d", 0, 0, 0, 0, 7, 9, 4, b"imu", 0.1, 0.2, 0.3, 0.4)
    decoded = deserialize_message(data, QuaternionStamped)
    q = decoded.quaternion
    assert read_orientation(data, "quaternion") == ((q.x, q.y, q.z, q.w), stamp_of(decoded), True)


@pytest.mark.parametrize("kind", ["quaternion", "pose", "odometry"])
def test_each_input_type(kind, start):
    _, client = start(
        {"input.type": kind, "input.topic": "in"}, input_type=TYPES[kind][0], input_topic="in"
    )
    assert client.ask(message_of(kind, zyx(0.3, 0.2, 0.1))).position == pytest.approx(
        (0.3, 0.2, 0.1)
    )


def test_the_wrong_input_type_is_pointed_out(start):
    _, client = start({"input.type": "pose"}, connect=False)
    status(client, "input", WARN, "carries sensor_msgs/msg/Imu, but input.type is pose")


def test_a_payload_stays_level_with_a_rotated_ned_sensor(start, rng):
    mount, payload = [math.pi, 0.2, 0.7], [0.1, 0.0, -0.3]
    _, client = start(
        {
            "mode": "stabilize",
            "input.world_frame": "ned",
            "input.mount_rpy": mount,
            "payload_rpy": payload,
        }
    )
    bodies = compose(ZYX, rng.uniform(-0.6, 0.6, (200, 3)))
    enu_to_ned = Rotation.from_matrix([[0, 1, 0], [1, 0, 0], [0, 0, -1]])
    readings = (enu_to_ned * bodies * Rotation.from_euler("xyz", mount)).as_quat()

    def payload_in_the_world():
        return bodies * compose(ZYX, feed(client, readings)) * Rotation.from_euler("xyz", payload)

    assert payload_in_the_world().magnitude().max() < 1e-9
    targets = publisher(client, QuaternionStamped, "gimbal_node/target")
    for quaternion in (zyx(0.4, -0.2, 0), (0, 0, 0, 0)):  # the bad one is ignored
        targets.publish(message_of("quaternion", quaternion))
        client.spin(0.3)
        assert distance(payload_in_the_world(), zyx(0.4, -0.2, 0)).max() < 1e-9


def test_zero_takes_the_present_heading(start):
    _, client = start({"input.timeout": 10})
    assert not client.call(Trigger, "zero").success
    feed(client, [zyx(2, 0.3, 0.1)])
    assert client.call(Trigger, "zero").success
    assert feed(client, [zyx(2.5, 0.3, 0.1)])[0] == pytest.approx((0.5, 0.3, 0.1))


def test_tf_between_siblings_before_and_after_time_loops(start):
    _, client = start(
        {"input.type": "tf", "input.parent_frame": "mount", "input.child_frame": "head"},
        input_type=TFMessage,
        input_topic="/tf",
    )
    status(client, "input", WARN, "missing TF frames: 'mount' and 'head'")
    mount = compose(ZYX, (0.1, 0.2, 0.3))
    static = publisher(client, TFMessage, "/tf_static", LATCHED)
    static.publish(TFMessage(transforms=[transform("base", "mount", mount)]))
    status(client, "input", WARN, "missing TF frames: 'head'")

    for loop in range(3):
        first = len(client.commands)
        for k in range(30):  # the base's stamps lie between the head's, so it is interpolated
            stamp = 10**9 + 2 * k * STEP
            base = compose([Z], [0.02 * (k + 0.5) + loop / 5])
            client.input.publish(
                TFMessage(transforms=[transform("world", "base", base, stamp + STEP)])
            )
            client.input.publish(
                TFMessage(transforms=[transform("world", "head", compose([Y], [0.01 * k]), stamp)])
            )
            client.spin(0.005)
        client.wait(
            lambda end=stamp: client.commands and stamp_of(client.commands[-1]) == end,
            "the last stamp",
        )
        commands = client.commands[first:]
        assert len(commands) == 29
        k = np.array([(stamp_of(c) - 10**9) / (2 * STEP) for c in commands])[:, None]
        expected = (compose([Z], 0.02 * k + loop / 5) * mount).inv() * compose([Y], 0.01 * k)
        assert distance(compose(ZYX, [c.position for c in commands]), expected).max() < 1e-9


def test_the_jaco_wrist_from_its_urdf(start):
    _, client = start(
        {
            "robot_description": shared("j2n6s300_standalone.urdf").read_text(),
            "urdf.base_link": "j2n6s300_link_3",
            "urdf.tip_link": "j2n6s300_end_effector",
        }
    )
    path = np.linspace(0, 1, 200)[:, None] * (0.5, 1.2, -0.8)
    targets = compose(JACO, path) * Rotation.from_quat((0.5, -0.5, -0.5, -0.5))
    positions = feed(client, targets.as_quat())
    assert client.commands[0].name == [f"j2n6s300_joint_{k}" for k in (4, 5, 6)]
    assert np.abs(np.diff(positions, axis=0)).max() <= 0.8377580409572781 * 0.01 + 1e-12
    np.testing.assert_allclose(positions[100:], path[100:], atol=1e-9)
    status(client, "gimbal lock", WARN, "j2n6s300_joint_4 and j2n6s300_joint_6")


def test_the_widowx_turret_from_a_latched_urdf_after_a_bad_one(start):
    _, client = start(
        {"urdf.base_link": "wxxms/base_link", "urdf.tip_link": "wxxms/surface_link"}, connect=False
    )
    status(client, "input", WARN, "robot_description")
    description = client.node.create_publisher(String, "robot_description", LATCHED)
    description.publish(String(data="<robot/>"))
    status(client, "input", ERROR, "no link 'wxxms/base_link'")
    description.publish(String(data=shared("wxxms.urdf").read_text()))
    target = compose(ZYX, (1.0, -0.7, 2.0))
    positions = feed(client.connect(), [target.as_quat()] * 60, stamps())
    assert client.commands[0].name == ["pan", "tilt"]
    assert np.abs(np.diff(positions, axis=0)).max() <= math.pi * 0.01 + 1e-12
    assert vector_angle(compose([Z, Y], positions[-1]).apply(X), target.apply(X)) < 1e-9
