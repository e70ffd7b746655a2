"""Show a gimbal in RViz: generated motion → gimbal_node → robot_state_publisher → RViz."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from euler_decomp_ros.ros.launching import description, generated_motion, require, shipped, switch

SWITCHES = {
    "motion": "Publish generated motion on imu/data; false to use your own IMU.",
    "state_publisher": "Start robot_state_publisher.",
    "rviz": "Start RViz.",
}


def start(context: LaunchContext) -> list[Action]:
    urdf = description(shipped("config/gimbal.urdf").read_text())
    chain = {"urdf.base_link": "base_link", "urdf.tip_link": "camera"}
    actions: list[Action] = [
        Node(
            package="euler_decomp_ros",
            executable="gimbal_node",
            parameters=[urdf, chain, {"output.topic": "joint_states"}],
            output="screen",
        )
    ]
    if switch(context, "motion"):
        actions.append(generated_motion())
    if switch(context, "state_publisher"):
        require("robot_state_publisher", "add state_publisher:=false")
        actions.append(
            Node(
                package="robot_state_publisher",
                executable="robot_state_publisher",
                parameters=[urdf, {"publish_frequency": 50.0}],
            )
        )
    if switch(context, "rviz"):
        require("rviz2", "add rviz:=false")
        view = ["-d", str(shipped("config/gimbal.rviz"))]
        actions.append(
            Node(package="rviz2", executable="rviz2", arguments=view, on_exit=Shutdown())
        )
    return actions


def generate_launch_description() -> LaunchDescription:
    switches = [
        DeclareLaunchArgument(name, default_value="true", description=text)
        for name, text in SWITCHES.items()
    ]
    return LaunchDescription([*switches, OpaqueFunction(function=start)])
