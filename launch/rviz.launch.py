"""Show a gimbal in RViz: generated motion → gimbal_node → robot_state_publisher → RViz."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

SWITCHES = {
    "motion": "Publish generated motion on imu/data; false to use your own IMU.",
    "state_publisher": "Start robot_state_publisher.",
    "rviz": "Start RViz.",
}


def generate_launch_description() -> LaunchDescription:
    config = Path(get_package_share_directory("euler_decomp_ros")) / "config"
    urdf = {
        "robot_description": ParameterValue((config / "gimbal.urdf").read_text(), value_type=str)
    }
    chain = {"urdf.base_link": "base_link", "urdf.tip_link": "camera"}
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value="true", description=text)
                for name, text in SWITCHES.items()
            ),
            Node(
                package="euler_decomp_ros",
                executable="gimbal_node",
                parameters=[urdf, chain, {"output.topic": "joint_states"}],
                output="screen",
            ),
            ExecuteProcess(
                cmd=["python3", "-m", "euler_decomp_ros.ros.motion_publisher"],
                condition=IfCondition(LaunchConfiguration("motion")),
            ),
            Node(
                package="robot_state_publisher",
                executable="robot_state_publisher",
                parameters=[urdf, {"publish_frequency": 50.0}],
                condition=IfCondition(LaunchConfiguration("state_publisher")),
            ),
            Node(
                package="rviz2",
                executable="rviz2",
                arguments=["-d", str(config / "gimbal.rviz")],
                condition=IfCondition(LaunchConfiguration("rviz")),
            ),
        ]
    )
