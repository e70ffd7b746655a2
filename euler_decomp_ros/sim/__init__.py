"""A physical rig in MuJoCo (the `sim` extra), as an independent judge of the rest.

Nothing here uses the package's own kinematics, and nothing on the node's path imports it.
"""
