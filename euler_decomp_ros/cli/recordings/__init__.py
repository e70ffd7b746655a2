"""Recordings of orientation, read as a stream: text files and bags."""

from argparse import Namespace
from collections.abc import Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from ...solver.checks import number_within
from .bags import is_bag, open_bag
from .recording import Recording
from .text import open_table


def open_recording(
    path: Path, options: Namespace, settings: Mapping[str, Any]
) -> AbstractContextManager[Recording]:
    """Open a bag or a text file. `options` are those of `add_recording_options`."""
    if options.rate is not None:
        number_within(options.rate, 1e-6, 1e9, "--rate")
    return open_bag(path, options, settings) if is_bag(path) else open_table(path, options)
