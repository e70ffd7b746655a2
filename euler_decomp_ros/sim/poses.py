"""Poses, and the little arithmetic that they need, by MuJoCo's functions.

Public quaternions are x, y, z, w, as in ROS. Arrays named `quat` are MuJoCo's: w, x, y, z.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import mujoco
import numpy as np

from ..solver.quaternion import Quaternion, Vector


class Pose(NamedTuple):
    """A frame's orientation (x, y, z, w) and position (metres) in its parent."""

    orientation: Quaternion = (0.0, 0.0, 0.0, 1.0)
    position: Vector = (0.0, 0.0, 0.0)

    def direction(self, vector: Sequence[float]) -> np.ndarray:
        """A vector of this frame, in the parent's axes."""
        return rotated(to_quat(self.orientation), vector)

    def seen(self, point: Sequence[float]) -> np.ndarray:
        """A point of the parent, in this frame: what a camera here would report."""
        return rotated(conjugate(to_quat(self.orientation)), np.subtract(point, self.position))

    def of(self, other: "Pose") -> "Pose":
        """Another pose of the same parent, in this frame."""
        turn = product(conjugate(to_quat(self.orientation)), to_quat(other.orientation))
        return Pose(from_quat(turn), tuple(self.seen(other.position).tolist()))

    def angle_to(self, other: Quaternion, boresight: Sequence[float] | None = None) -> float:
        """Radians from this orientation to another; given a boresight, of its pointing alone."""
        turn = product(conjugate(to_quat(self.orientation)), to_quat(other))
        if boresight is not None:
            return angle_between(boresight, rotated(turn, boresight))
        return 2 * math.atan2(math.hypot(*turn[1:]), abs(turn[0]))


def to_quat(orientation: Sequence[float]) -> np.ndarray:
    """From ROS's order to MuJoCo's."""
    x, y, z, w = orientation
    return np.array([w, x, y, z], dtype=float)


def from_quat(quat: np.ndarray) -> Quaternion:
    """From MuJoCo's order to ROS's."""
    w, x, y, z = quat.tolist()
    return x, y, z, w


def rpy_quat(rpy: Sequence[float]) -> np.ndarray:
    """Roll, pitch and yaw about fixed x, y and z."""
    quat = np.empty(4)
    mujoco.mju_euler2Quat(quat, np.array(rpy, dtype=float), "XYZ")
    return quat


def turn_quat(rotation_vector: np.ndarray) -> np.ndarray:
    """A turn about this vector, by its length."""
    quat = np.array([1.0, 0.0, 0.0, 0.0])
    mujoco.mju_quatIntegrate(quat, rotation_vector, 1.0)
    return quat


def product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """`second`, in the frame that `first` leads to."""
    quat = np.empty(4)
    mujoco.mju_mulQuat(quat, first, second)
    return quat


def conjugate(quat: np.ndarray) -> np.ndarray:
    """The inverse turn."""
    return quat * (1.0, -1.0, -1.0, -1.0)


def rotated(quat: np.ndarray, vector: Sequence[float] | np.ndarray) -> np.ndarray:
    """The vector after the turn."""
    result = np.empty(3)
    mujoco.mju_rotVecQuat(result, np.array(vector, dtype=float), quat)
    return result


def angle_between(a: Sequence[float] | np.ndarray, b: Sequence[float] | np.ndarray) -> float:
    """Radians between two vectors of any length."""
    (ax, ay, az), (bx, by, bz) = a, b
    across = math.hypot(ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx)
    return math.atan2(across, ax * bx + ay * by + az * bz)
