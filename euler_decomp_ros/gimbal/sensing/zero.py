"""The orientation that counts as zero, and the file that keeps it across a restart."""

import json
import os
from pathlib import Path
from typing import NamedTuple

from ...solver.checks import number_within
from ...solver.quaternion import IDENTITY, Quaternion, about, inverse, multiply, unit
from ..config.text_files import read_text

UP = (0.0, 0.0, 1.0)


class Zero(NamedTuple):
    """A heading in radians, taken off on the world's side, and a tilt, on the body's.

    With the tilt on the body's side, a sensor worn askew still reads a pure turn as one.
    """

    heading: float = 0.0
    tilt: Quaternion = IDENTITY

    def apply(self, body: Quaternion) -> Quaternion:
        """`body` as counted from this zero."""
        return multiply(multiply(about(UP, -self.heading), body), inverse(self.tilt))


def load_zero(path: Path) -> Zero | None:
    """The zero in a file, or None if there is no file yet. Raises ValueError for a bad one."""
    try:
        kept = json.loads(read_text(path, 2**20, "a zero"))
        return Zero(number_within(kept["heading"], -7, 7, "heading"), unit(kept["tilt"]))
    except FileNotFoundError:
        return None
    except OSError as error:
        raise ValueError(f"input.zero_file: {path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise ValueError(
            f"input.zero_file: {path} does not hold a zero; name another file, or delete it"
        ) from None


def save_zero(zero: Zero, path: Path) -> None:
    """Replace the file, whole or not at all. Raises OSError."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with open(temporary, "w", encoding="utf-8") as file:
            print(json.dumps(zero._asdict()), file=file, flush=True)
            os.fsync(file.fileno())  # rigs are switched off at the plug
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)
