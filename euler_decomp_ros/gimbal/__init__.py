"""A rig, and tracking it through time. No ROS."""
