"""The launch files, under the real launch tools."""

import os
from pathlib import Path

import pytest
from talk import Client, feed

from oracle import zyx

ABSENT = "launch, launch_ros and launch_pytest are not among the ROS 2 wheels"
launch_pytest = pytest.importorskip("launch_pytest", reason=ABSENT)
pytest.importorskip("launch_ros", reason=ABSENT)
launch = pytest.importorskip("launch", reason=ABSENT)

NAMESPACE = f"/launched_{os.getpid()}"


def shipped(name):
    from ament_index_python.packages import get_package_share_directory

    return str(Path(get_package_share_directory("euler_decomp_ros")) / name)


def include(name, **arguments):
    source = launch.launch_description_sources.PythonLaunchDescriptionSource(
        shipped(f"launch/{name}")
    )
    action = launch.actions.IncludeLaunchDescription(source, launch_arguments=arguments.items())
    return launch.LaunchDescription([action, launch_pytest.actions.ReadyToTest()])


@launch_pytest.fixture
def defaults():
    return include("gimbal.launch.py")


@launch_pytest.fixture
def with_arguments(tmp_path):
    config = tmp_path / "my rig.yaml"
    config.write_text(
        f"{NAMESPACE}/gimbal_node:\n  ros__parameters:\n    mode: stabilize\n"
        "    input.topic: unused\n"
    )
    return include(
        "gimbal.launch.py",
        config=str(config),
        namespace=NAMESPACE,
        input_topic="on",
        use_sim_time="true",
    )


@launch_pytest.fixture
def rviz_without_viewers():
    return include("rviz.launch.py", rviz="false", state_publisher="false")


@pytest.mark.launch(fixture=defaults)
def test_the_default_launch_follows_an_imu(cleanup):
    client = cleanup(Client("/")).connect()
    assert feed(client, [zyx(0.3, 0.2, 0.1)])[0] == pytest.approx((0.3, 0.2, 0.1))


@pytest.mark.launch(fixture=with_arguments)
def test_every_argument_takes_effect(cleanup):
    from rcl_interfaces.srv import GetParameters

    client = cleanup(Client(NAMESPACE, input_topic="on")).connect()
    assert feed(client, [zyx(0.3, 0, 0)])[0] == pytest.approx((-0.3, 0, 0))
    assert client.call(GetParameters, "get_parameters", names=["use_sim_time"]).values[0].bool_value


@pytest.mark.launch(fixture=rviz_without_viewers)
def test_the_rviz_launch_moves_the_urdfs_joints(cleanup):
    client = cleanup(Client("/", input_topic="unused", output_topic="joint_states"))
    client.wait(lambda: len(client.commands) > 25, "joint states")
    assert client.commands[-1].name == ["yaw", "pitch", "roll"]
    assert client.commands[-1].position[0] > client.commands[0].position[0] + 0.1
