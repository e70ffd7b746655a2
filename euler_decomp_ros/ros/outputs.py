"""Commands in, messages out. Each output fills one message again and again."""

from array import array
from collections.abc import Callable, Sequence
from typing import Any

from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from ..gimbal.config import Config
from ..gimbal.pipeline import Pipeline
from ..gimbal.tracking.pacing import Pacer

Output = Callable[[Sequence[float], int], None]
"""Publishes positions, given their stamp in nanoseconds."""

_DEPTH = 100


def create_output(node: Node, config: Config, pipeline: Pipeline) -> Output:
    """The configured output, on a reliable publisher."""
    joints, pacer = list(config.rig.joints), Pacer(config["output.time_from_start"])
    message: Any

    def joint_state(positions: Sequence[float], stamp: int) -> None:
        time = message.header.stamp
        time.sec, time.nanosec = divmod(stamp, 1_000_000_000)
        message.position = array("d", positions)
        publish(message)

    def position_array(positions: Sequence[float], stamp: int) -> None:
        message.data = array("d", positions)
        publish(message)

    def trajectory(positions: Sequence[float], stamp: int) -> None:
        # The stamp stays zero, "start now": the controller drops a trajectory that ends in the
        # past.
        seconds = pacer.time_for(positions, pipeline.step, pipeline.tracker.rig.max_velocity)
        point = message.points[0]
        point.positions = array("d", positions)
        time = point.time_from_start
        time.sec, time.nanosec = divmod(round(seconds * 1e9), 1_000_000_000)
        publish(message)

    message, output = {
        "joint_state": (JointState(name=joints), joint_state),
        "position_array": (Float64MultiArray(), position_array),
        "trajectory": (
            JointTrajectory(joint_names=joints, points=[JointTrajectoryPoint()]),
            trajectory,
        ),
    }[config["output.type"]]
    publish = node.create_publisher(type(message), config["output.topic"], _DEPTH).publish
    return output
