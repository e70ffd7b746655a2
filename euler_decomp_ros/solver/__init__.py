"""The paper: rotations and Lorentz maps in, parameters out. No ROS, no I/O."""
