"""The euler-decomp command: recordings, reports and plots. No ROS."""
