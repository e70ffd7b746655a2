"""mode: look_at in a real node."""

import math
import sys
from collections import deque

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from talk import (
    LATCHED,
    OK,
    WARN,
    NodeProcess,
    imu,
    publisher,
    set_parameter,
    set_stamp,
    stamp_of,
    status,
    transform,
)

# isort: split
from geometry_msgs.msg import PointStamped, PoseStamped
from tf2_msgs.msg import TFMessage

from look_at_oracle import Kinematics, parameters, urdf
from oracle import ROOT, X, Y, Z, vector_angle, zyx

pytest.importorskip("mujoco", reason="MuJoCo's kinematics are the judge")

TURRET = ROOT / "config" / "tracking_turret.yaml"
SAME_TURRET = urdf([Z, Y], [(0, 0, 0), (0, 0, 0.1), (0.03, 0, 0.05)])
POINTS = {"input_type": PointStamped, "input_topic": "gimbal_node/look_at"}


def point(frame, xyz, stamp=0):
    message = set_stamp(PointStamped(), stamp)
    message.header.frame_id = frame
    message.point.x, message.point.y, message.point.z = map(float, xyz)
    return message


def placed(parent, child, xyz, stamp=0):
    message = transform(parent, child, Rotation.identity(), stamp)
    shift = message.transform.translation
    shift.x, shift.y, shift.z = map(float, xyz)
    return TFMessage(transforms=[message])


def now(client):
    return client.node.get_clock().now().nanoseconds


def arrive(client, judge, xyz, meanwhile=lambda: None):
    def there():
        meanwhile()
        return client.commands and judge.miss(client.commands[-1].position, np.array(xyz)) < 1e-9

    client.wait(there, f"the aim at {xyz}", 10)


def assert_no_jump(commands, speed):
    steps = np.diff([stamp_of(command) for command in commands])[:, None] / 1e9
    moves = np.abs(np.diff([command.position for command in commands], axis=0))
    assert np.all(moves <= speed * steps + 1e-9)


def test_the_shipped_turret_aims_and_keeps_its_aim_through_bad_points(start):
    node, client = start(config=TURRET, **POINTS)
    judge = Kinematics(SAME_TURRET)
    status(client, "tracking", WARN, "waiting for a point")
    assert not client.commands
    client.input.publish(point("base_link", (1, 1, 0.5)))
    arrive(client, judge, (1, 1, 0.5))
    for bad, cause in [
        (point("moon", (1, 0, 0)), "'moon'"),
        (point("base_link", (math.nan, 0, 0)), "NaN"),
        (point("base_link", (0, 0, 0.1)), "too close"),
    ]:
        client.input.publish(bad)
        status(client, "tracking", WARN, cause)
        assert judge.miss(client.commands[-1].position, np.array([1, 1, 0.5])) < 1e-9
    client.input.publish(point("base_link", (1, 0, -5)))
    status(client, "tracking", WARN, "tilt")
    assert_no_jump(client.commands, 3.0)
    assert "unknown" not in node.log and "ignored" not in node.log


def test_a_point_stays_in_the_map_while_the_base_drives(start):
    _, client = start({"look_at.fixed_frame": "map"}, TURRET, **POINTS)
    judge, tf = Kinematics(SAME_TURRET), publisher(client, TFMessage, "/tf")
    publisher(client, TFMessage, "/tf_static", LATCHED).publish(placed("map", "odom", (1, 0, 0)))

    def drive_to(x):
        return lambda: tf.publish(placed("odom", "base_link", (x, 0, 0), now(client)))

    drive_to(0)()
    client.input.publish(point("base_link", (2, 1, 0), now(client)))  # ahead of TF, so it waits
    arrive(client, judge, (2, 1, 0), drive_to(0))
    arrive(client, judge, (0.5, 1, 0), drive_to(1.5))
    client.input.publish(point("base_link", (1, 0, 0), now(client) - 60 * 10**9))
    status(client, "tracking", WARN, "older than the history")
    assert judge.miss(client.commands[-1].position, np.array([0.5, 1, 0])) < 1e-9


@pytest.mark.parametrize("speed", [0, 2])
def test_modes_change_live_with_no_jump(start, speed):
    offsets = [(0, 0, 0.1), (0.02, 0, 0.05), (0.03, 0, 0), (0.03, 0, 0.02)]
    text, target = urdf([Z, Y, X], offsets, speed=speed), (1, 0.5, 0.6)
    _, client = start({**parameters(text), "look_at.frame": "tag"})
    judge, body = Kinematics(text), (-0.4, 0.2, 0.3)
    tf_static = client.node.create_publisher(TFMessage, "/tf_static", LATCHED)
    tf_static.publish(placed("base", "tag", target))

    def sense():
        client.spin(0.01)
        client.input.publish(imu(zyx(*body), now(client)))

    def following():
        sense()
        return client.commands and list(client.commands[-1].position) == pytest.approx(body)

    client.wait(following, "the body's pose")
    del client.commands[:-1]
    assert set_parameter(client, "mode", "look_at").successful
    arrive(client, judge, target, sense)
    status(client, "tracking", OK, "on target")
    assert set_parameter(client, "mode", "follow").successful
    client.wait(following, "the body's pose again")
    assert np.abs(np.diff([command.position for command in client.commands], axis=0)).max() < 0.2


def test_a_late_detector_settles_on_the_simulated_rig(start, cleanup):
    node, client = start(config=TURRET, **POINTS)
    sim = [sys.executable, "-m", "euler_decomp_ros.sim.main"]
    cleanup(NodeProcess(config=TURRET, namespace=node.namespace, command=sim))
    target, pictures, misses = np.array([1, 1, 0.6]), deque(), []

    def detect(message):
        at, turn = message.pose.position, message.pose.orientation
        rotation = Rotation.from_quat([turn.x, turn.y, turn.z, turn.w])
        seen, stamp = rotation.inv().apply(target - (at.x, at.y, at.z)), stamp_of(message)
        misses.append((vector_angle(seen, X), rotation.as_euler("ZYX")[0]))
        if not pictures or stamp - stamp_of(pictures[-1]) >= 10**8:
            pictures.append(point("payload", seen, stamp))
        if len(pictures) > 1:
            client.input.publish(pictures.popleft())

    client.node.create_subscription(PoseStamped, "sim_rig/payload", detect, 10)
    client.wait(lambda: len(misses) > 50 and np.max(misses[-50:], axis=0)[0] < 0.002, "rest")
    assert np.max(misses, axis=0)[1] < math.pi / 4 + math.radians(1)
