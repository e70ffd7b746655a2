"""What a rig can reach inside its limits, and where it locks."""

import math
from collections.abc import Sequence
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


def share_by_direction(
    rig: Rig, bearings: Array, elevations: Array, rolls: int, sight: Sequence[float] | None = None
) -> Array:
    """For each direction of `sight`, the share of rolls about it that are reached.

    `sight` is a unit vector with all joints at zero; by default the last axis, or the boresight.
    Returns (elevations, bearings).
    """
    sight = rig.chain[2] if sight is None else sight
    side = np.cross(sight, np.eye(3)[np.argmin(np.abs(sight))])
    turns = (np.arange(rolls) + 0.5) * math.tau / rolls
    rotations = _aims(sight, side / np.linalg.norm(side), bearings, elevations, turns)
    return within_limits(rig, rotations.as_quat()).reshape(len(elevations), -1, rolls).mean(axis=2)


def level_by_direction(
    rig: Rig, bearings: Array, elevations: Array, up: Sequence[float]
) -> tuple[NDArray[Any], Array]:
    """For each direction of the boresight, with `up` uppermost: whether that pose is reached,
    and its angle from lock. Both are (elevations, bearings).
    """
    rotations = _aims(rig.boresight, up, bearings, elevations, np.zeros(1))
    alignment = np.abs(rotations.apply(np.array(rig.chain[2])) @ rig.chain[0])
    shape = (len(elevations), len(bearings))
    reached = within_limits(rig, rotations.as_quat())
    return reached.reshape(shape), np.arccos(np.minimum(alignment, 1)).reshape(shape)


def _aims(sight: Any, up: Any, bearings: Array, elevations: Array, rolls: Array) -> Rotation:
    """The rotations that turn `sight` to each elevation and bearing, with each roll from level."""
    to_x = Rotation.from_matrix([sight, np.cross(up, sight), up])
    height, around, roll = np.meshgrid(elevations, bearings, rolls, indexing="ij")
    angles = np.column_stack([around.ravel(), -height.ravel(), roll.ravel()])
    return Rotation.from_euler("ZYX", angles) * to_x
