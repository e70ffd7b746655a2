"""The poses that are legal after one step, and the names of the limits that bind there."""

from collections.abc import Sequence
from math import inf

from .box import ROUNDING, Box3, Pose
from .joint import Joints, time_to_change
from .state import Motion

Leash = tuple[Sequence[float], Sequence[float]]
"""The lowest and the highest position that each joint may head for."""
Limits = tuple[tuple[str, str], ...]
"""Pairs such as ("yaw", "max_position")."""


def window_of(joints: Joints, motion: Motion, step: float) -> Box3:
    """The poses that are legal after this step."""
    pose, velocity = motion.pose, motion.velocity
    change_time = time_to_change(step, motion.last_step)
    first = joints[0].window(pose[0], velocity[0], step, change_time)
    middle = joints[1].window(pose[1], velocity[1], step, change_time)
    last = joints[2].window(pose[2], velocity[2], step, change_time)
    return Box3((first[0], middle[0], last[0]), (first[1], middle[1], last[1]))


def leashed(joints: Joints, leash: Leash, start: Pose, wanted: Pose, step: float) -> Pose:
    """`wanted`, held back so that the joints stop at the leash, or return to it."""
    kept = list(wanted)
    for k, (joint, low, high) in enumerate(zip(joints, *leash)):
        least, most = joint.toward(start[k], low, step), joint.toward(start[k], high, step)
        kept[k] = min(max(wanted[k], least), most)
    return kept[0], kept[1], kept[2]


def outside(names: Sequence[str], joints: Joints, pose: Pose) -> Limits:
    """The position limits that a pose is beyond."""
    return tuple(
        (name, "min_position" if angle < joint.low else "max_position")
        for name, joint, angle in zip(names, joints, pose)
        if not joint.low <= angle <= joint.high
    )


def binding(
    names: Sequence[str], joints: Joints, start: Pose, motion: Motion, step: float
) -> Limits:
    """The limits that kept the joints from their goal, or the goal from the target."""
    stops, rates = [], []
    goal = motion.goal or motion.pose
    for name, joint, before, angle, wanted in zip(names, joints, start, motion.pose, goal):
        if not joint.low < angle < joint.high:
            stops.append((name, "min_position" if angle <= joint.low else "max_position"))
        if goal is motion.pose:
            continue
        if joint.at_full_speed(angle - before, step):
            rates.append((name, "max_velocity"))
        elif joint.acceleration < inf and abs(wanted - angle) > ROUNDING:
            rates.append((name, "max_acceleration"))
    return (*stops, *rates)
