# Holds a camera level on the simulated rig of `make sim` and sim.launch.py.
/**:
  ros__parameters:
    mode: stabilize
    limits:
      yaw: {min_position: -2.8, max_position: 2.8, max_velocity: 8.0, max_acceleration: 150.0}
      pitch: {min_position: -1.4, max_position: 1.4, max_velocity: 8.0, max_acceleration: 150.0}
      roll: {min_position: -0.8, max_position: 0.8, max_velocity: 8.0, max_acceleration: 150.0}
    prediction:
      horizon: 0.041  # the servos' lag, and half a period of the output
    output:
      rate: 100.0
