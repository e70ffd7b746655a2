# Keeps a camera level by an IMU on the camera itself. It needs joint_states, as fast as the IMU
# if possible, and corrects whatever the encoders miss. See docs/stabilizing.md.
/**:
  ros__parameters:
    mode: stabilize
    stabilize:
      follow_heading: true  # turn with the vehicle; ~/target is then relative to its heading
    input:
      topic: imu/data
      mounted_on: payload
      mount_rpy: [0.0, 0.0, 0.0]  # the IMU's orientation on the camera
      timeout: 0.2
    prediction:
      horizon: 0.04  # your servos' lag, and half a period of the output
    limits:
      yaw: {min_position: -2.8, max_position: 2.8, max_velocity: 8.0, max_acceleration: 150.0}
      pitch: {min_position: -1.4, max_position: 1.4, max_velocity: 8.0, max_acceleration: 150.0}
      roll: {min_position: -0.8, max_position: 0.8, max_velocity: 8.0, max_acceleration: 150.0}
    output:
      rate: 100.0
      type: position_array  # for forward_command_controller
      topic: gimbal_controller/commands
