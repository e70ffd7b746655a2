"""The picture of check: where the payload can point. matplotlib is imported only to draw it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..gimbal.config.pointing import Payload
from ..gimbal.rig import Rig
from ..solver.quaternion import IDENTITY
from .plots import new_figure

_LOCK_COLOUR, _LEVEL_COLOUR = "#f2b134", "#c0392b"
_ROLLS = 90


def reach_figure(rig: Rig, lock_zone: float, up: Sequence[float] | None = None) -> Any:
    """A map of where the boresight can point. `up` is the top of the payload, as in `Config`."""
    from matplotlib.colors import LinearSegmentedColormap
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    from ..gimbal.reach import level_by_direction, share_by_direction

    three_joints = len(rig.axes) == 3
    bearings, elevations = np.arange(-179.0, 180, 2), np.arange(-89.0, 90, 2)
    grid = np.radians(bearings), np.radians(elevations)
    share = share_by_direction(rig, *grid, _ROLLS if three_joints else 1, rig.boresight)
    level, from_lock = level_by_direction(
        rig, *grid, Payload(IDENTITY, list(rig.boresight)).up if up is None else up
    )

    figure = new_figure(9, 5)
    panel = figure.subplots()
    blues = LinearSegmentedColormap.from_list("reach", ["#d3e3f3", "#2b6cab"])
    reached = np.ma.masked_equal(100 * share, 0)
    image = panel.pcolormesh(
        bearings, elevations, reached, cmap=blues, vmin=0, vmax=100, shading="nearest"
    )
    x, y, z = rig.boresight
    at_zero = np.degrees([math.atan2(y, x), math.atan2(z, math.hypot(x, y))])
    keys = panel.plot(*at_zero, "k+", markersize=12, clip_on=False, label="all joints at zero")
    if (locked := from_lock < lock_zone).any():
        panel.contourf(bearings, elevations, locked, [0.5, 1.5], colors=[_LOCK_COLOUR], alpha=0.8)
        keys.append(Patch(color=_LOCK_COLOUR, label="lock zone"))
    if three_joints:
        figure.colorbar(image, label="share of rolls about the line of sight that are reached (%)")
        if level.any() and not level.all():
            panel.contour(bearings, elevations, level, [0.5], colors=[_LEVEL_COLOUR], linewidths=1)
            keys.append(Line2D([], [], color=_LEVEL_COLOUR, label="edge of a level horizon"))
    panel.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, -0.13), ncol=3)
    panel.set(
        title=f"Where the {'payload' if three_joints else 'boresight'} can point (blue)",
        xlabel="bearing from the base's x axis toward y (°)",
        ylabel="elevation toward z (°)",
        xticks=range(-180, 181, 45),
        yticks=range(-90, 91, 30),
    )
    return figure
