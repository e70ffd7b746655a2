# A yaw-pitch-roll gimbal that copies an IMU. Radians and seconds throughout.
# It has no limits: add your rig's before you connect motors (see camera_gimbal.yaml).
/**:  # any node name and namespace
  ros__parameters:
    joints: [yaw, pitch, roll]  # from base to tip
    axes:                       # in the base frame, with all joints at zero
      yaw: "z"
      pitch: "y"
      roll: "x"
    mode: follow                # or stabilize, look_at, hold, home, sweep
    input:
      type: imu                 # or quaternion, pose, odometry, tf, none
      topic: imu/data
      timeout: 0.5              # silence after which the input is stale
    lock:
      zone: 0.087               # within 5 degrees of lock...
      tolerance: 0.005          # ...up to 0.3 degrees of error keeps yaw calm
    output:
      type: joint_state         # or position_array, trajectory
      topic: ~/joint_commands
