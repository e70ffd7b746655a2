"""The shipped launch file, URDF and settings, on real ros2_control with mock hardware."""

import signal

import numpy as np
import pytest

from control_stack import CONTROLLERS, Rig, absent, changed_config, largest_step

pytestmark = pytest.mark.skipif(bool(absent()), reason=absent())
either_controller = pytest.mark.parametrize("controller", CONTROLLERS)
LEFT, RIGHT = (1.3, 0.5, -0.8), (-1.2, -0.6, 0.9)


@pytest.fixture
def rig(cleanup):
    return cleanup(Rig())


@either_controller
def test_as_shipped_the_joints_reach_the_input(controller, rig, cleanup):
    launch = cleanup(rig.launch(controller=controller))
    rig.aim(LEFT)
    rig.arrive(LEFT)
    _, positions = rig.take()
    on_the_way = (positions[:, 0] > 0.1) & (positions[:, 0] < LEFT[0] - 0.1)
    assert on_the_way.sum() >= 5 and "assumed" not in launch.log


@either_controller
def test_a_restarted_node_sets_off_from_the_joints(controller, rig, cleanup):
    cleanup(rig.launch(controller=controller, node="false"))
    for goal, how in ((LEFT, signal.SIGKILL), (RIGHT, signal.SIGINT), (LEFT, signal.SIGINT)):
        rig.aim(goal)
        node = cleanup(rig.start_node(controller))
        rig.arrive(goal)
        node.stop(how)
    # A start from the assumed zero would be 20 steps. Under load, commands come in bunches.
    assert largest_step(*rig.take()) < 10


def test_the_shipped_trajectory_controller_takes_velocities(rig, cleanup, tmp_path):
    config = changed_config("trajectory", {"gimbal_node": {"output.velocities": True}}, tmp_path)
    launch = cleanup(rig.launch(config=config))
    rig.aim(LEFT)
    rig.arrive(LEFT)
    assert "is not zero" not in launch.log
    assert np.abs(rig.take()[1][:, 0]).max() < LEFT[0] + 0.1
