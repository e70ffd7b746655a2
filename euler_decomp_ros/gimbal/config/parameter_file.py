"""Read a ROS 2 parameter file without ROS, and give its values the types that ROS gives them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from ...solver.checks import shown
from .settings import SETTINGS
from .text_files import read_text

MAX_FILE_BYTES = 4 * 2**20
_MAX_DEPTH = 32
_MAX_EVENTS = 200_000
_SECTION = "ros__parameters"
_FLAGS = {
    spelling: value
    for words, value in (("y yes true on", True), ("n no false off", False))
    for word in words.split()
    for spelling in (word, word.capitalize(), word.upper())
}
_OWN_GROUPS = {setting.name.split(".")[0] for setting in SETTINGS} - {"robot_description"}


class ParameterFile:
    """The sections of one file: flat, dotted parameters under each node name or wildcard."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.sections: dict[str, dict[str, Any]] = {}
        self.refused_by_ros: list[str] = []
        """What can be read here, but stops the node."""
        text = read_text(path, MAX_FILE_BYTES, "a parameter file")
        if not _is_unicode(path):
            self.refused_by_ros.append(f"{path}: ROS needs UTF-8, or UTF-16 with a byte-order mark")
        try:
            for keys, value in self._leaves(text):
                if _SECTION not in keys[:-1] or keys[0] == _SECTION:
                    raise ValueError(
                        f"{path}: expected {shown(keys[-1])} under a node's name and '{_SECTION}'"
                    )
                at = keys.index(_SECTION)
                node = "/" + "/".join(filter(None, (key.strip("/") for key in keys[:at])))
                self.sections.setdefault(node, {})[".".join(keys[at + 1 :])] = value
        except yaml.YAMLError as error:
            raise ValueError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from None

    def for_node(self, name: str) -> dict[str, Any]:
        """The parameters that reach the node with this full name."""
        parameters: dict[str, Any] = {}
        for pattern, section in self.sections.items():
            if _matches(pattern.split("/")[1:], name.split("/")[1:]):
                parameters.update(section)
        return parameters

    def gimbal_nodes(self) -> list[str]:
        """The full names, or failing that the wildcards, of sections that look like ours."""
        ours = [
            name
            for name, section in self.sections.items()
            if any(key.split(".")[0] in _OWN_GROUPS for key in section)
        ]
        named = [name for name in ours if name.endswith("/gimbal_node")]
        chosen = named or [name for name in ours if not name.endswith("*")] or ours[:1]
        return [name for name in chosen if "*" not in name] or chosen

    def _leaves(self, text: str) -> Iterator[tuple[list[str], Any]]:
        """Each value with its keys. Works on parser events, so aliases are never expanded."""
        keys: list[str] = []
        depth = 0
        items: list[Any] | None = None
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        for count, event in enumerate(yaml.parse(text, Loader=loader)):
            where = f"{self.path}, line {event.start_mark.line + 1 if event.start_mark else 1}"
            nested = isinstance(event, yaml.CollectionStartEvent)
            if count > _MAX_EVENTS or depth > _MAX_DEPTH:
                raise ValueError(
                    f"{where}: over the limit of {_MAX_EVENTS} items or {_MAX_DEPTH} levels"
                )
            if isinstance(event, yaml.AliasEvent):
                raise ValueError(f"{where}: YAML aliases are not allowed; ROS refuses them too")
            if nested and (items is not None or len(keys) < depth):
                raise ValueError(f"{where}: {self._name(keys)}: expected a flat list of values")
            if isinstance(event, yaml.MappingStartEvent):
                depth += 1
            elif isinstance(event, yaml.MappingEndEvent):
                depth -= 1
                del keys[max(depth - 1, 0) :]
            elif isinstance(event, yaml.SequenceStartEvent):
                items = []
            elif isinstance(event, yaml.ScalarEvent) and items is not None:
                items.append(_typed(event))
            elif isinstance(event, yaml.ScalarEvent) and len(keys) < depth:
                keys.append(event.value)
            elif isinstance(event, (yaml.ScalarEvent, yaml.SequenceEndEvent)):
                value = _typed(event) if isinstance(event, yaml.ScalarEvent) else items or None
                if not keys:
                    if value is None:
                        continue
                    raise ValueError(f"{where}: expected a node's name and '{_SECTION}'")
                if len({type(item) for item in items or ()}) > 1:
                    self.refused_by_ros.append(
                        f"{self._name(keys)}: ROS refuses a list of mixed types ({where}); "
                        'write [0.0, 0.5, 1.0] or "0 0.5 1"'
                    )
                if value is None and items is None:
                    self.refused_by_ros.append(f"{self._name(keys)}: has no value ({where})")
                else:
                    yield keys, value
                items = None
                keys.pop()

    @staticmethod
    def _name(keys: list[str]) -> str:
        return ".".join(keys[keys.index(_SECTION) + 1 :] if _SECTION in keys[:-1] else keys)


def _typed(event: yaml.ScalarEvent) -> Any:
    text = event.value
    if event.style in ("'", '"', "|", ">") or event.tag == "tag:yaml.org,2002:str":
        return text
    if text in _FLAGS or not text:
        return _FLAGS.get(text)
    if "_" not in text and len(text) < 100:
        with suppress(ValueError):
            return int(text, 8 if re.fullmatch(r"[+-]?0\d+", text) else 0)
        with suppress(ValueError):
            return float(re.sub(r"\.(?=inf|nan)", "", text.lower()))
    return text


def _matches(pattern: list[str], name: list[str]) -> bool:
    """ROS's wildcards: * is one part of a name, and ** any number."""
    reached = {0}
    for part in pattern:
        if part == "**":
            reached = set(range(min(reached, default=len(name) + 1), len(name) + 1))
        else:
            reached = {k + 1 for k in reached if k < len(name) and part in ("*", name[k])}
    return len(name) in reached


def _is_unicode(path: Path) -> bool:
    """Whether libyaml, which ROS uses, can decode the file."""
    if not path.is_file():
        return True
    try:
        data = path.read_bytes()
        return "\0" not in data.decode(
            "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8"
        )
    except UnicodeDecodeError:
        return False
