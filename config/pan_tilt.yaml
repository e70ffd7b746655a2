# A pan-tilt unit. It aims where the input's x axis points, and lets roll go.
/**:
  ros__parameters:
    joints: [pan, tilt]
    axes:
      pan: "z"
      tilt: "-y"     # reversed, so that positive tilt looks up
    boresight: "x"   # what is aimed, in the payload frame
    limits:
      pan: {min_position: -2.9, max_position: 2.9, max_velocity: 2.0}
      tilt: {min_position: -0.5, max_position: 1.57, max_velocity: 1.5}
    input:
      type: quaternion
      topic: aim
      timeout: 2.0   # aims may come as seldom as this
    output:
      rate: 50       # in between, keep moving toward the latest
