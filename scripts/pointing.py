"""Send a running stabiliser round some targets, and print how well the simulated payload points."""

import time
from itertools import product

import numpy as np
import rclpy
from geometry_msgs.msg import PoseStamped, QuaternionStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from scipy.spatial.transform import Rotation

from euler_decomp_ros.gimbal.sensing.messages import quaternion_of
from harness import set_quaternion

TARGETS = Rotation.from_euler(
    "ZYX", list(product((-120, 0, 120), (-60, 0, 60), (-30, 30))), degrees=True
)
SETTLING, AVERAGED, PATIENCE = 1.0, 0.4, 30.0  # seconds


def visit() -> Rotation:
    """The payload's true orientation at each target."""
    node = rclpy.create_node("pointing")
    poses: list[PoseStamped] = []
    node.create_subscription(PoseStamped, "sim_rig/payload", lambda pose: poses.append(pose), 10)
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    publisher = node.create_publisher(QuaternionStamped, "gimbal_node/target", latched)

    def listen(seconds: float) -> None:
        poses.clear()
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            rclpy.spin_once(node, timeout_sec=0.02)

    deadline = time.monotonic() + PATIENCE
    while not (poses and publisher.get_subscription_count()):
        if time.monotonic() > deadline:
            raise SystemExit("pointing.py: start sim_rig and gimbal_node first")
        listen(0.2)
    listen(4.0)  # the node's start-up
    reached = []
    for target in TARGETS.as_quat():
        message = QuaternionStamped()
        set_quaternion(message.quaternion, target)
        publisher.publish(message)
        listen(SETTLING)
        listen(AVERAGED)
        heard = Rotation.from_quat([quaternion_of(pose.pose.orientation) for pose in poses])
        reached.append(heard.mean().as_quat())
    return Rotation.from_quat(reached)


def main() -> None:
    rclpy.init(args=[])
    errors = visit() * TARGETS.inv()
    rclpy.shutdown()
    heading = errors.as_rotvec()[:, 2].mean()
    rest = Rotation.from_rotvec([0, 0, -heading]) * errors
    print(
        f"worst of {len(TARGETS)} targets: {np.degrees(errors.magnitude().max()):.3f} deg; "
        f"apart from a heading of {np.degrees(heading):.2f} deg that all share: "
        f"{np.degrees(rest.magnitude().max()):.3f} deg"
    )


if __name__ == "__main__":
    main()
