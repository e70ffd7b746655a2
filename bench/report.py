"""Print ratios with their spread."""

from collections.abc import Sequence
from statistics import median


def verdict(met: bool) -> str:
    """How a bar came out."""
    return "met" if met else "MISSED"


def print_ratio(label: str, ours: Sequence[float], peer: Sequence[float], bar: float = 0) -> None:
    """The median and range of ours / peer over rounds that ran side by side. Times are in s."""
    ratios = [a / b for a, b in zip(ours, peer)]
    print(
        f"{label:<52} {1e6 * median(ours):8.3f} / {1e6 * median(peer):8.3f} us = "
        f"{median(ratios):.3f} ({min(ratios):.3f} to {max(ratios):.3f})"
        + (f"  bar {bar}: {verdict(median(ratios) <= bar)}" if bar else ""),
        flush=True,
    )
