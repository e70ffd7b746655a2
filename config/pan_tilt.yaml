# A pan-tilt unit. It aims where the input's x axis points, and lets roll go.
/**:
  ros__parameters:
    joints: [pan, tilt]
    axes:
      pan: "z"
      tilt: "-y"     # reversed, so that positive tilt looks up
    boresight: "x"   # what is aimed, in the payload frame
    limits:
      pan: {min_position: -2.9, max_position: 2.9, max_velocity: 2.0, max_acceleration: 8.0}
      tilt: {min_position: -0.5, max_position: 1.57, max_velocity: 1.5, max_acceleration: 8.0}
    input:
      type: quaternion
      topic: aim
      timeout: .inf  # an aim holds until the next, so a single one is carried out in full
    output:
      rate: 50.0     # between aims, keep moving toward the latest
