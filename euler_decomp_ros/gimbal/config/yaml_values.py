"""The values in some YAML, each with its keys and with the type that ROS gives it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import yaml

_MAX_DEPTH = 32
_MAX_EVENTS = 200_000
_FLAGS = {
    spelling: value
    for words, value in (("y yes true on", True), ("n no false off", False))
    for word in words.split()
    for spelling in (word, word.capitalize(), word.upper())
}


class Leaf(NamedTuple):
    """A scalar, a list or an empty map. `value` is None for what is empty or blank."""

    keys: tuple[str, ...]
    value: Any
    line: int
    fault: str = ""
    """Why ROS cannot take it as a parameter."""


def leaves(text: str, source: str) -> Iterator[Leaf]:
    """Raises a ValueError that begins with `source`. Reads events, so no alias is expanded."""
    events = _events(text, source)
    for event in events:
        if isinstance(event, yaml.NodeEvent):
            yield from _walk(event, events, ())


def _events(text: str, source: str) -> Iterator[yaml.Event]:
    depth, loader = 0, getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        for count, event in enumerate(yaml.parse(text, Loader=loader)):
            depth += _nesting(event)
            if count > _MAX_EVENTS or depth > _MAX_DEPTH:
                raise ValueError(
                    f"{source}, line {_line(event)}: over the limit of {_MAX_EVENTS} items or "
                    f"{_MAX_DEPTH} levels"
                )
            if isinstance(event, yaml.AliasEvent):
                raise ValueError(
                    f"{source}, line {_line(event)}: YAML aliases are not allowed; "
                    "ROS refuses them too"
                )
            yield event
    except yaml.YAMLError as error:
        raise ValueError(f"{source}: not valid YAML: {_cause(error, text)}") from None


def _cause(error: yaml.YAMLError, text: str) -> str:
    mark = getattr(error, "problem_mark", None)
    if mark and re.match(r" *\t", "".join(text.split("\n")[mark.line : mark.line + 1])):
        return f"line {mark.line + 1} is indented with a tab; use spaces"
    return " ".join(str(error).replace('in "<unicode string>", ', "at ").split())


def _walk(first: yaml.Event, events: Iterator[yaml.Event], keys: tuple[str, ...]) -> Iterator[Leaf]:
    """The leaves of the node that begins with `first`."""
    if isinstance(first, yaml.ScalarEvent):
        value = _typed(first)
        yield Leaf(keys, value, _line(first), "has no value" if value is None else "")
    elif isinstance(first, yaml.SequenceStartEvent):
        yield _list(first, events, keys)
    else:
        empty = True
        while not isinstance(key := next(events), yaml.MappingEndEvent):
            empty = False
            if isinstance(key, yaml.ScalarEvent):
                yield from _walk(next(events), events, (*keys, key.value))
            else:  # as a template's {{ name }} is
                yield Leaf(keys, None, _line(key), "expected a name before each colon")
                _contents(events), list(_walk(next(events), events, keys))
        if empty:
            yield Leaf(keys, None, _line(first))


def _list(first: yaml.Event, events: Iterator[yaml.Event], keys: tuple[str, ...]) -> Leaf:
    contents = _contents(events)
    items = [_typed(event) for event in contents if isinstance(event, yaml.ScalarEvent)]
    if len(items) < len(contents) or None in items:
        return Leaf(keys, None, _line(first), "expected a flat list of values")
    mixed = len({type(item) for item in items}) > 1
    fault = 'ROS refuses a list of mixed types; write [0.0, 0.5, 1.0] or "0 0.5 1"'
    return Leaf(keys, items or None, _line(first), fault if mixed else "")


def _contents(events: Iterator[yaml.Event]) -> list[yaml.Event]:
    """The events inside the list or map that has just begun."""
    contents, depth = [], 1
    while depth := depth + _nesting(event := next(events)):
        contents.append(event)
    return contents


def _nesting(event: yaml.Event) -> int:
    return isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1


def _typed(event: yaml.ScalarEvent) -> Any:
    text = event.value
    if event.style in ("'", '"') or event.tag == "tag:yaml.org,2002:str":
        return text
    if text in _FLAGS or not text:
        return _FLAGS.get(text)
    if re.fullmatch(r"[\w.+-]{1,400}", text, re.ASCII) and "_" not in text:
        if whole := re.fullmatch(r"[+-]?(?:(0[0-7]*)|(0[xX][\da-fA-F]+)|[1-9]\d*)", text):
            number = int(text, 8 if whole[1] else 16 if whole[2] else 10)
            if -(2**63) <= number < 2**63:
                return number
        with suppress(ValueError):
            return float(re.sub(r"\.(?=inf|nan)", "", text.lower()))
    return text
