"""Sort a node's command line by who reads each word. This is quick to import."""

from collections.abc import Sequence
from typing import NamedTuple

FILE_FLAG = "--params-file"
_REMAP_FLAGS = ("-r", "--remap")
FLAGS = (FILE_FLAG, "-p", "--param", *_REMAP_FLAGS)


class Words(NamedTuple):
    """A command line, sorted."""

    for_ros: list[str]
    """All of it but the parameters."""
    parameters: list[tuple[str, str]]
    """Each file and -p, with its flag."""
    remaps: list[str]
    strays: list[str]
    """What stands outside --ros-args."""


def sort_words(args: Sequence[str]) -> Words:
    """Raises ValueError for a flag that lacks its value."""
    found, inside = Words([], [], [], []), False
    words = iter(enumerate(args))
    for index, word in words:
        if inside and word in FLAGS:
            _, value = next(words, (0, ""))
            if not value:
                raise ValueError(f"{word}: expected a value after it")
            if word in _REMAP_FLAGS:
                found.remaps.append(value)
                found.for_ros.extend([word, value])
            else:
                found.parameters.append((word, value))
            continue
        found.for_ros.append(word)
        if word in ("--ros-args", "--"):
            inside = word == "--ros-args"
        elif not inside and (index or word.startswith("-")):  # the first is the program
            found.remaps.append(word)  # ROS still takes a bare from:=to
            found.strays.append(word)
    return found
