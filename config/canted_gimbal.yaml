# A handheld gimbal whose roll motor is tilted by 30 degrees to clear the camera's screen.
# Such axes do not reach every orientation: euler-decomp check says how many.
/**:
  ros__parameters:
    joints: [yaw, roll, pitch]
    axes:
      yaw: "z"
      roll: "0.866025 0 0.5"  # any length; as text, integers and decimals may mix
      pitch: "y"
    limits:
      yaw: {max_velocity: 5.0, max_acceleration: 60.0}  # on a slip ring, so no position limits
      roll: {min_position: -1.2, max_position: 1.2, max_velocity: 5.0, max_acceleration: 60.0}
      pitch: {min_position: -2.0, max_position: 2.0, max_velocity: 5.0, max_acceleration: 60.0}
    output:
      rate: 100.0  # commands a second, timed by the node's clock
