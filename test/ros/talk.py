"""Helpers for the node tests. Importing this skips a test module where there is no ROS 2."""

import itertools

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not sourced; run through scripts/with-ros")

from geometry_msgs.msg import TransformStamped
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile

from harness import NODE, Client, NodeProcess, imu, set_quaternion, set_stamp

__all__ = ["NODE", "Client", "NodeProcess", "imu", "set_quaternion", "set_stamp"]

OK, WARN, ERROR = b"\0", b"\1", b"\2"
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
STEP = 10**7


def stamps():
    """Stamps at 100 Hz, large enough that a double could not hold them."""
    return itertools.count(1_700_000_000_123_456_789, STEP)


def stamp_of(message):
    return message.header.stamp.sec * 10**9 + message.header.stamp.nanosec


def feed(client, quaternions, clock=None):
    """The positions commanded for each quaternion."""
    pairs = zip(quaternions, clock or stamps())
    return np.array([client.ask(imu(q, stamp)).position for q, stamp in pairs])


def status(client, subject, level, words=""):
    """Wait for a diagnostic status, drop those before it, and return its message and values."""

    def found():
        for index, s in enumerate(client.statuses):
            if (s.name, s.level) == (f"gimbal_node: {subject}", level) and words in s.message:
                del client.statuses[: index - index % 3]
                return s.message, {pair.key: pair.value for pair in s.values}
        return None

    return client.wait(found, f"{subject} at level {level} with '{words}'", 10)


def set_parameter(client, name, value):
    parameter = Parameter(name, value=value).to_parameter_msg()
    return client.call(SetParameters, "set_parameters", parameters=[parameter]).results[0]


def publisher(client, kind, topic, qos=10):
    """A publisher that the node has matched."""
    created = client.node.create_publisher(kind, topic, qos)
    client.wait(created.get_subscription_count, f"a subscription to {topic}")
    client.spin(0.2)
    return created


def transform(parent, child, rotation, stamp=0):
    message = set_stamp(TransformStamped(child_frame_id=child), stamp)
    message.header.frame_id = parent
    set_quaternion(message.transform.rotation, rotation.as_quat())
    return message


def limits(**each):
    return {f"limits.{j}.{k}": v for j in ("yaw", "pitch", "roll") for k, v in each.items()}
