"""Start gimbal_node with a parameter file, a URDF or xacro, or both."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction

from euler_decomp_ros.ros.launching import argument, node_arguments, read_urdf, rig_node, shipped

DEFAULT = str(shipped("config/gimbal.yaml"))


def start(context: LaunchContext) -> list[Action]:
    config, urdf = argument(context, "config"), read_urdf(context)
    from_urdf = urdf or argument(context, "base_link") or argument(context, "tip_link")
    # The default file's joints and axes would replace the URDF's.
    file = None if from_urdf and config == DEFAULT else config
    return [rig_node(context, "gimbal_node", file, urdf)]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("config", default_value=DEFAULT, description="Parameter file."),
            DeclareLaunchArgument(
                "urdf", default_value="", description="A URDF or xacro to take the rig from."
            ),
            *node_arguments(),
            OpaqueFunction(function=start),
        ]
    )
