# gimbal_node → joint_trajectory_controller, for ros2_control.launch.py. The rig is the URDF's.
/**/controller_manager:
  ros__parameters:
    update_rate: 100
    joint_state_broadcaster: {type: joint_state_broadcaster/JointStateBroadcaster}
    gimbal_controller: {type: joint_trajectory_controller/JointTrajectoryController}

/**/gimbal_controller:
  ros__parameters:
    joints: [yaw, pitch, roll]
    command_interfaces: [position]
    state_interfaces: [position]
    interpolate_from_desired_state: true
    open_loop_control: true

/**/gimbal_node:
  ros__parameters:
    output:
      type: trajectory
      topic: gimbal_controller/joint_trajectory
      rate: 100.0
