"""What a rig can reach inside its limits, and where it locks."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from ..solver.checks import Array
from ..solver.euclidean import Decomposer
from .rig import Rig

_SAMPLES = 400_000  # a standard error under 0.1 points


class Lock(NamedTuple):
    """A position of the middle joint at which the outer axes are closest to one line."""

    position: float
    distance: float
    """The angle left between them: 0 for a true lock."""
    inside_limits: bool


def locks(rig: Rig) -> list[Lock]:
    """Both such positions, each at its turn inside the limits if it has one."""
    found, low, high = [], rig.min_position[1], rig.max_position[1]
    for half_turns in (0, 1):
        angle = math.remainder(rig.form.aligned_at + half_turns * math.pi, math.tau)
        start = min(max(angle, low), high)
        nearest = start + math.remainder(angle - start, math.tau)
        turns = (nearest, nearest - math.tau, nearest + math.tau)
        inside = [turn for turn in turns if low - 1e-9 <= turn <= high + 1e-9]
        found.append(
            Lock(inside[0] if inside else angle, rig.form.lock_distance(angle), bool(inside))
        )
    return sorted(found)


def within_limits(rig: Rig, quaternions: Array) -> NDArray[Any]:
    """For each rotation, whether some branch and turn reaches it inside the position limits."""
    angles = Decomposer(rig.chain).solve_many(quaternions).angles
    legal = ~np.isnan(angles[..., 0])
    for joint, (low, high) in enumerate(zip(rig.min_position, rig.max_position)):
        if high - low < math.tau:
            legal &= np.nan_to_num(angles[..., joint] - low) % math.tau <= high - low
    return legal[:, 0] | legal[:, 1]


def share_within_limits(rig: Rig) -> float:
    """The share of all orientations, or of all directions for two joints, by seeded sampling."""
    if all(high - low >= math.tau for low, high in zip(rig.min_position, rig.max_position)):
        return Decomposer(rig.chain).reach
    return float(within_limits(rig, np.random.default_rng(0).normal(size=(_SAMPLES, 4))).mean())


def share_by_direction(rig: Rig, bearings: Array, elevations: Array, rolls: int) -> Array:
    """For each direction of the last axis, the share of rolls about it that are reached.

    Returns (elevations, bearings).
    """
    last = np.array(rig.chain[2])
    side = np.cross(last, rig.chain[1])
    side /= np.linalg.norm(side)
    to_x = Rotation.from_matrix([last, side, np.cross(last, side)])
    up, around, roll = np.meshgrid(
        elevations, bearings, (np.arange(rolls) + 0.5) * math.tau / rolls, indexing="ij"
    )
    aims = Rotation.from_euler("ZYX", np.column_stack([around.ravel(), -up.ravel(), roll.ravel()]))
    return within_limits(rig, (aims * to_x).as_quat()).reshape(up.shape).mean(axis=2)
