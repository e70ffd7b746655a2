"""The simulated rig as a node, alone and with the real gimbal_node."""

import math
import sys

import pytest
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from harness import Client, NodeProcess

pytest.importorskip("mujoco", reason="the `sim` extra is not installed")

SIM = [sys.executable, "-m", "euler_decomp_ros.sim.main"]


def tilt(message):
    return math.degrees(2 * math.acos(min(abs(message.pose.orientation.w), 1)))


@pytest.mark.parametrize(
    "source, output", [("imu", "trajectory"), ("odometry", "position_array"), ("tf", "joint_state")]
)
def test_the_node_steadies_the_payload_through_each_output(cleanup, source, output):
    parameters = {"mode": "stabilize", "input.type": source, "output.type": output}
    parameters |= {"input.parent_frame": "map", "input.child_frame": "hull", "output.rate": 50.0}
    rocking = {"sim.rocking.amplitude": 0.3, "sim.rocking.frequency": 0.1}
    rig = cleanup(NodeProcess(parameters | rocking, command=SIM))
    cleanup(NodeProcess(parameters, namespace=rig.namespace))
    client = cleanup(Client(rig.namespace, JointState, "unused", PoseStamped, "sim_rig/payload"))
    bases = []
    client.node.create_subscription(PoseStamped, "sim_rig/base", bases.append, 10)
    client.wait(
        lambda: (
            min(len(bases), len(client.commands)) > 25
            and min(map(tilt, bases[-25:])) > 15
            and max(map(tilt, client.commands[-25:])) < 3
        ),
        "a level payload on a tilted base",
    )
    assert rig.stop() == 0 and "Traceback" not in rig.log, rig.log


def test_a_bad_command_is_named_and_the_rig_goes_on(cleanup):
    rig = cleanup(NodeProcess({"output.type": "position_array"}, command=SIM))
    commands = Float64MultiArray, "gimbal_node/joint_commands"
    client = cleanup(Client(rig.namespace, *commands, JointState, "joint_states"))

    def sent(*positions):
        client.input.publish(Float64MultiArray(data=positions))
        return client.commands and client.commands[-1].position

    client.wait(lambda: sent(math.nan, 0.0, 0.0) and "ignored a command" in rig.log, "a warning")
    client.wait(lambda: list(sent(0.3, 0.2, 0.1)) == pytest.approx([0.3, 0.2, 0.1]), "the move")


def test_a_misspelt_parameter_is_refused(cleanup):
    rig = cleanup(NodeProcess({"sim.dely": 0.1}, command=SIM))
    assert rig.process.wait(30) == 2
    assert rig.log.strip().endswith("did you mean sim.delay?")
