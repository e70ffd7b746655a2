# Copies the orientation of one TF frame in another, such as an operator's head.
/**:
  ros__parameters:
    input:
      type: tf
      parent_frame: base_link  # any two frames of one tree
      child_frame: head
    limits:
      yaw: {max_velocity: 4.0, max_acceleration: 60.0}
      pitch: {max_velocity: 4.0, max_acceleration: 60.0}
      roll: {max_velocity: 4.0, max_acceleration: 60.0}
    output:
      type: trajectory         # for joint_trajectory_controller
      topic: gimbal_controller/joint_trajectory
      rate: 100.0
