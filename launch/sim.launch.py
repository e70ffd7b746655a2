"""Start gimbal_node with a simulated rig where the hardware would be. It needs MuJoCo."""

from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

SHARE = Path(get_package_share_directory("euler_decomp_ros"))
ARGUMENTS = {
    "config": (str(SHARE / "config" / "sim_gimbal.yaml"), "Parameter file for both nodes."),
    "rig": ("", "A second parameter file, for the simulated rig alone."),
    "rocking": ("", "Radians by which the base rocks. The default is 0.26, or what `rig` says."),
    "namespace": ("", "Namespace of both nodes."),
    "gimbal": ("true", "false to start gimbal_node yourself."),
}


def sim_rig(context: LaunchContext) -> list[Node]:
    """The simulated rig, whose end is the end of the launch."""
    given = {name: LaunchConfiguration(name).perform(context) for name in ARGUMENTS}
    overrides: dict[str, Any] = {}
    if given["rocking"] or not given["rig"]:
        overrides["sim.rocking.amplitude"] = given["rocking"] or "0.26"
    files = [given[name] for name in ("config", "rig") if given[name]]
    return [
        Node(
            package="euler_decomp_ros",
            executable="sim_rig",
            name="sim_rig",
            namespace=given["namespace"],
            ros_arguments=[word for file in files for word in ("--params-file", file)],
            parameters=[overrides] if overrides else None,
            output="screen",
            on_exit=Shutdown(),
        )
    ]


def generate_launch_description() -> LaunchDescription:
    gimbal = PythonLaunchDescriptionSource(str(SHARE / "launch" / "gimbal.launch.py"))
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=text)
                for name, (default, text) in ARGUMENTS.items()
            ),
            OpaqueFunction(function=sim_rig),
            IncludeLaunchDescription(gimbal, condition=IfCondition(LaunchConfiguration("gimbal"))),
        ]
    )
