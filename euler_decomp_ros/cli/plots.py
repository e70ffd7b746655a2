"""The pictures of track and check. matplotlib is imported only to draw one."""

import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..gimbal.rig import Rig

_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
_LOCK_COLOUR, _LIMIT_COLOUR = "#f2b134", "#c0392b"


def check_possible(path: Path | None) -> None:
    """Raise ValueError now, before the work, if a plot could not be saved under this name."""
    if path is None:
        return
    if path.suffix[1:].lower() not in _FORMATS:
        raise ValueError(f"--plot: expected a name ending in {', '.join(_FORMATS)}, got {path}")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise ValueError("--plot needs the `plot` extra: pip install matplotlib") from None


def save(figure: Any, temporary: Path, final: Path) -> None:
    """Write `figure` to `temporary`, in the format that `final` names."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a joint's name may not be in the font
        figure.savefig(temporary, format=final.suffix[1:].lower(), dpi=110)


def track_figure(rig: Rig, history: Sequence[float]) -> Any:
    """Joints, limits, error and lock spans. `history` is flat rows in the CSV's order."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    time, *joints, error, locked = np.asarray(history).reshape(-1, len(rig.joints) + 3).T
    figure = _figure(9, 1.5 * len(joints) + 2.2)
    panels = figure.subplots(len(joints) + 1, sharex=True)
    for panel, name, values in zip(panels, [*rig.joints, "error"], [*joints, error]):
        panel.plot(time, np.degrees(values), color="#1f4e79", linewidth=1.2)
        panel.set_ylabel(f"{_literal(name)} (°)")
        panel.grid(alpha=0.3)
        panel.margins(x=0)
    for panel, low, high in zip(panels, rig.min_position, rig.max_position):
        for limit in filter(math.isfinite, (low, high)):
            panel.axhline(math.degrees(limit), color=_LIMIT_COLOUR, linestyle="--", linewidth=1)
    edges = np.flatnonzero(np.diff(np.concatenate([[0], locked, [0]]))).reshape(-1, 2)
    spans = [(time[a], time[min(b, len(time) - 1)] - time[a]) for a, b in edges]
    for panel in panels:
        shading = {"color": _LOCK_COLOUR, "alpha": 0.4, "linewidth": 0.5}
        limits = panel.get_ylim()
        panel.broken_barh(spans, (0, 1), transform=panel.get_xaxis_transform(), **shading)
        panel.set_ylim(limits)
    top = max(math.degrees(error.max()), 0.01)
    panels[-1].set(xlabel="time (s)", ylim=(-0.05 * top, 1.1 * top))
    panels[0].legend(
        handles=[
            Line2D([], [], color=_LIMIT_COLOUR, linestyle="--", label="position limit"),
            Patch(color=_LOCK_COLOUR, alpha=0.4, label="gimbal lock"),
        ],
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncol=2,
        frameon=False,
    )
    figure.align_ylabels()
    return figure


def reach_figure(rig: Rig, lock_zone: float) -> Any:
    """A map of where the last axis, or the boresight, can point."""
    from ..gimbal.reach import share_by_direction

    bearings, elevations = np.arange(-179.0, 180, 2), np.arange(-89.0, 90, 2)
    around, up = np.meshgrid(np.radians(bearings), np.radians(elevations))
    share = share_by_direction(rig, around[0], up[:, 0], 90 if len(rig.axes) == 3 else 1)
    figure = _figure(9, 4.8)
    panel = figure.subplots()
    image = panel.pcolormesh(
        bearings, elevations, 100 * share, cmap="Blues", vmin=0, vmax=100, shading="nearest"
    )
    directions = np.stack(
        [np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], -1
    )
    locked = np.abs(directions @ rig.chain[0]) > math.cos(lock_zone)
    if locked.any():
        panel.contourf(bearings, elevations, locked, [0.5, 1.5], colors=[_LOCK_COLOUR], alpha=0.8)
    if len(rig.axes) == 3:
        subject = f"Where the {_literal(rig.joints[2])} axis can point"
        figure.colorbar(image, label="share of turns about it that are reached (%)")
    else:
        subject = "Where the boresight can point (blue)"
    panel.set(
        title=f"{subject} inside the limits; lock zone in amber",
        xlabel="bearing from the base's x axis toward y (°)",
        ylabel="elevation toward z (°)",
        xticks=range(-180, 181, 45),
        yticks=range(-90, 91, 30),
    )
    return figure


def _figure(width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), constrained_layout=True)


def _literal(name: str) -> str:
    """matplotlib would read text between dollar signs as mathematics."""
    return name.replace("$", r"\$")
