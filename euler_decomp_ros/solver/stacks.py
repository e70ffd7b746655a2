"""Compose many rotations at once."""

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, as_array, shown


def compose_rows(axes: Array, order: str, angles: ArrayLike) -> Array:
    """The (N, 4) quaternions x, y, z, w of (N, number of axes) radians about unit axes."""
    expected = f"an (N, {len(axes)}) array"
    rows = as_array(angles, "angles", expected)
    rows = rows.reshape(0, len(axes)) if rows.shape == (0,) else rows
    if rows.ndim != 2 or rows.shape[1] != len(axes):
        raise ValueError(f"angles: expected {expected}, got shape {shown(rows.shape)}")
    if bad := np.flatnonzero(~np.isfinite(rows).all(axis=1)).tolist():
        raise ValueError(
            f"angles: expected finite numbers, got {shown(rows[bad[0]])} in row {bad[0]}"
        )
    vector, scalar = np.zeros((len(rows), 3)), np.ones((len(rows), 1))
    turns = list(zip(axes, rows.T[..., None] / 2))
    for axis, half in turns if order == "intrinsic" else reversed(turns):
        sine, cosine = np.sin(half) * axis, np.cos(half)
        vector, scalar = (
            scalar * sine + cosine * vector + np.cross(vector, sine),
            scalar * cosine - (vector * sine).sum(axis=1, keepdims=True),
        )
    return np.hstack([vector, scalar])
