# gimbal_node → forward_command_controller, for ros2_control.launch.py. The rig is the URDF's.
/**/controller_manager:
  ros__parameters:
    update_rate: 100
    joint_state_broadcaster: {type: joint_state_broadcaster/JointStateBroadcaster}
    gimbal_controller: {type: forward_command_controller/ForwardCommandController}

/**/gimbal_controller:
  ros__parameters:
    joints: [yaw, pitch, roll]  # from base to tip: the commands carry no names
    interface_name: position

/**/gimbal_node:
  ros__parameters:
    output:
      type: position_array
      topic: gimbal_controller/commands
      rate: 100.0
