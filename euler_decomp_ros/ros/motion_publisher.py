"""Publish generated motion on imu/data, for rviz.launch.py."""

from contextlib import suppress

import rclpy
from rclpy.executors import ExternalShutdownException
from sensor_msgs.msg import Imu

from ..gimbal.motion import sample_motion


def main() -> None:
    """Publish at 50 Hz, at a third of the demo's pace, until interrupted."""
    rclpy.init()
    node = rclpy.create_node("sample_motion")
    publisher = node.create_publisher(Imu, "imu/data", 5)
    start = node.get_clock().now()

    def publish() -> None:
        message, now = Imu(), node.get_clock().now()
        message.header.stamp = now.to_msg()
        q = message.orientation
        q.x, q.y, q.z, q.w = sample_motion((now - start).nanoseconds / 3e9)
        publisher.publish(message)

    node.create_timer(0.02, publish)
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)
    rclpy.try_shutdown()


if __name__ == "__main__":
    main()
