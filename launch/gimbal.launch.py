"""Start gimbal_node with a parameter file."""

from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare


def gimbal_node(context: LaunchContext) -> list[Node]:
    """The node. An argument that is left empty leaves the file's value alone."""
    overrides: dict[str, Any] = {
        parameter: ParameterValue(LaunchConfiguration(argument), value_type=kind)
        for argument, parameter, kind in (
            ("input_topic", "input.topic", str),
            ("use_sim_time", "use_sim_time", bool),
        )
        if LaunchConfiguration(argument).perform(context)
    }
    return [
        Node(
            package="euler_decomp_ros",
            executable="gimbal_node",
            name="gimbal_node",
            namespace=LaunchConfiguration("namespace"),
            # In `parameters`, a missing file would be skipped, and the rig run with no limits.
            ros_arguments=["--params-file", LaunchConfiguration("config")],
            parameters=[overrides] if overrides else None,
            output="screen",
        )
    ]


def generate_launch_description() -> LaunchDescription:
    config = PathJoinSubstitution([FindPackageShare("euler_decomp_ros"), "config", "gimbal.yaml"])
    return LaunchDescription(
        [
            DeclareLaunchArgument("config", default_value=config, description="Parameter file."),
            DeclareLaunchArgument("namespace", default_value="", description="Node namespace."),
            DeclareLaunchArgument(
                "input_topic", default_value="", description="Replaces the file's input.topic."
            ),
            DeclareLaunchArgument(
                "use_sim_time", default_value="", description="true to follow /clock."
            ),
            OpaqueFunction(function=gimbal_node),
        ]
    )
