"""Run the real node on a simulated, rocking rig, without prediction and with it."""

import argparse
import math
import sys
from contextlib import ExitStack, closing
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import Any

import rclpy
from geometry_msgs.msg import PoseStamped
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.parameter import Parameter
from scipy.spatial.transform import Rotation

from euler_decomp_ros.gimbal.sensing.messages import quaternion_of
from harness import Client, NodeProcess, start_ros

CONFIG = Path(__file__).resolve().parents[1] / "config" / "sim_gimbal.yaml"
SIM = [sys.executable, "-m", "euler_decomp_ros.sim.main"]
HORIZON = "prediction.horizon"
SETTLING = 1.0  # seconds
LONG_PAUSE = 0.04  # seconds; commands come at 100 Hz, and poses at 50


def report(label: str, poses: list[Any]) -> None:
    """Print how far these poses are from level."""
    turns = Rotation.from_quat([quaternion_of(pose.pose.orientation) for pose in poses])
    angles = [math.degrees(angle) for angle in turns.magnitude()]
    rms = math.sqrt(sum(angle**2 for angle in angles) / len(angles))
    print(f"{label:<38} {rms:6.2f} {max(angles):6.2f}", flush=True)


def longest_pause(messages: list[Any]) -> float:
    """The most seconds from one stamp to the next."""
    times = (message.header.stamp.sec + message.header.stamp.nanosec / 1e9 for message in messages)
    return max((after - before for before, after in pairwise(times)), default=0.0)


def compare(client: Client, seconds: float) -> None:
    """Watch the base, and then the payload at each horizon."""
    bases: list[Any] = []
    payloads: list[Any] = []
    client.node.create_subscription(PoseStamped, "sim_rig/base", bases.append, 100)
    client.node.create_subscription(PoseStamped, "sim_rig/payload", payloads.append, 100)
    client.wait(lambda: bases and payloads and client.commands, "the rig and the node")
    horizon = client.call(GetParameters, "get_parameters", names=[HORIZON]).values[0].double_value
    print(f"{'simulated error, in degrees':<38} {'rms':>6} {'worst':>6}")
    pause = 0.0
    for value in (0.0, horizon):
        change = Parameter(HORIZON, value=value).to_parameter_msg()
        client.call(SetParameters, "set_parameters", parameters=[change])
        client.spin(SETTLING)
        for messages in (bases, payloads, client.commands):
            messages.clear()
        client.spin(seconds)
        client.wait(lambda: bases and payloads, "the rig's pose", 5)
        if not value:
            report("bare base", bases)
        report(f"payload, with {value:g} s of prediction" if value else "payload", payloads)
        pause = max(pause, longest_pause(client.commands), longest_pause(payloads))
    if pause > LONG_PAUSE:
        print(
            f"\nA node paused for up to {1000 * pause:.0f} ms, which adds to the error: is "
            "this machine busy?\n`make bench OPTIONS=steady` runs in simulated time."
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--amplitude", type=float, default=15.0, help="degrees (default 15)")
    parser.add_argument("--frequency", type=float, default=1.0, help="Hz (default 1)")
    parser.add_argument("--seconds", type=float, default=4.0, help="for each figure (default 4)")
    options = parser.parse_args()
    if not (0 <= options.amplitude <= 180 and 0 <= options.frequency <= 20):
        parser.error("expected --amplitude from 0 to 180, and --frequency from 0 to 20")
    if not 0 < options.seconds < math.inf:
        parser.error("--seconds must be above 0")
    if not find_spec("mujoco"):
        parser.error("the simulated rig needs the `sim` extra: pip install mujoco")
    rocking = {
        "sim.rocking.amplitude": math.radians(options.amplitude),
        "sim.rocking.frequency": options.frequency,
    }
    try:
        with ExitStack() as stack:
            start_ros()
            stack.callback(rclpy.shutdown)
            rig = stack.enter_context(closing(NodeProcess(rocking, CONFIG, command=SIM)))
            node = stack.enter_context(closing(NodeProcess(None, CONFIG, rig.namespace)))
            client = stack.enter_context(closing(Client(rig.namespace, input_topic="unused")))
            print(f"gimbal_node is process {node.process.pid}, and sim_rig {rig.process.pid}")
            print(f"the base rocks {options.amplitude:g} degrees at {options.frequency:g} Hz\n")
            try:
                compare(client, options.seconds)
            except TimeoutError as error:
                print(f"{rig.log}{node.log}sim: {error}", file=sys.stderr)
                return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
