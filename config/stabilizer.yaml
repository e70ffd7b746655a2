# Keeps a camera level on a moving vehicle. The IMU is on the vehicle, not on the camera.
/**:
  ros__parameters:
    mode: stabilize
    stabilize:
      follow_heading: true  # turn with the vehicle; ~/target is then relative to its heading
    input:
      topic: imu/data
      # An aviation IMU: a north-east-down world, and a forward-right-down case.
      world_frame: ned
      mount_rpy: [3.141592653589793, 0.0, 0.0]
    limits:
      yaw: {min_position: -2.8, max_position: 2.8, max_velocity: 8.0, max_acceleration: 100.0}
      pitch: {min_position: -1.4, max_position: 1.4, max_velocity: 8.0, max_acceleration: 100.0}
      roll: {min_position: -0.8, max_position: 0.8, max_velocity: 8.0, max_acceleration: 100.0}
    output:
      type: position_array  # for forward_command_controller
      topic: gimbal_controller/commands
      rate: 100.0
