# A three-axis camera gimbal with a cable through its yaw joint.
/**:
  ros__parameters:
    joints: [yaw, pitch, roll]
    axes: {yaw: "z", pitch: "y", roll: "x"}
    limits:
      # 270 degrees each way. Past that, yaw unwinds the long way at max_velocity.
      yaw: {min_position: -4.71, max_position: 4.71, max_velocity: 6.0, max_acceleration: 60.0}
      # Positive pitch looks down. Straight down, 1.57, is gimbal lock.
      pitch: {min_position: -1.0, max_position: 2.3, max_velocity: 6.0, max_acceleration: 60.0}
      roll: {min_position: -0.8, max_position: 0.8, max_velocity: 6.0, max_acceleration: 60.0}
    input:
      topic: imu/data
    output:
      rate: 100.0  # commands a second, timed by the node's clock
