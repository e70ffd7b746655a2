"""Write recordings of a known motion, and judge what `track` makes of them."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

TIMES = np.arange(40) * 0.02
ANGLES = np.stack([0.3 + TIMES, 0.5 * np.sin(3 * TIMES) - 0.4, 0.9 - 1.5 * TIMES**2], axis=1)
"""Yaw, pitch and roll."""
MOTION = Rotation.from_euler("ZYX", ANGLES)


def table(header, *columns, separator=","):
    """Text with these columns; each is a list of cells, an array, or one cell for every row."""
    count = max(len(c) for c in columns if np.ndim(c))
    blocks = [np.reshape(c if np.ndim(c) else [c] * count, (count, -1)).tolist() for c in columns]
    rows = (separator.join(str(cell) for part in row for cell in part) for row in zip(*blocks))
    return "\n".join([header, *rows] if header else rows) + "\n"


def about_z(yaws, order="wxyz"):
    """Quaternions of these yaws."""
    parts = [{"w": math.cos(y / 2), "x": 0.0, "y": 0.0, "z": math.sin(y / 2)} for y in yaws]
    return np.round([[part[letter] for letter in order] for part in parts], 9)


def assert_yaws(rows, times, yaws):
    """`times` count from the first row."""
    np.testing.assert_allclose(rows[:, 0] - rows[0, 0], times, atol=2e-6)
    np.testing.assert_allclose(rows[:, 1], yaws, atol=1e-6)


def assert_is_the_motion(rows):
    assert_yaws(rows, TIMES, ANGLES[:, 0])
    np.testing.assert_allclose(rows[:, 1:4], ANGLES, atol=1e-6)


def save(folder, content, name="in.csv"):
    """Save text or bytes; return the path."""
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name
