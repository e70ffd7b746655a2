"""Write a file whole or not at all, and never over an input."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


def refuse_overwriting(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Raise ValueError if an output is an input, one of a bag folder's files, or another output."""
    taken = [path for path in inputs if path]
    taken += [inside for path in taken if path.is_dir() for inside in path.iterdir()]
    for output in filter(None, outputs):
        for other in taken:
            both_exist = output.exists() and other.exists()
            if output.samefile(other) if both_exist else output.resolve() == other.resolve():
                raise ValueError(f"{output}: would overwrite {other}; choose another name")
        taken.append(output)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary name to write to. It becomes `path` if the block ends well."""
    if path.is_dir():
        raise ValueError(f"{path}: expected a file name, got a folder")
    if path.exists() and not path.is_file():  # a device or a pipe is not ours to replace
        yield path
        return
    target = path.resolve()
    temporary = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        temporary.touch(exist_ok=False)
    except OSError as error:
        raise ValueError(f"{path}: cannot be written: {error.strerror}") from None
    try:
        yield temporary
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)
