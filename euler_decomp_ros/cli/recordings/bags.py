"""ROS 2 and ROS 1 bags, through the rosbags library."""

from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from operator import attrgetter
from pathlib import Path
from typing import Any

from ...gimbal.sensing.messages import (
    MESSAGE_TYPES,
    NO_ORIENTATION,
    quaternion_of,
    stamp_of,
    transforms_of,
)
from ...gimbal.sensing.tf_tree import TfTree
from ...solver.quaternion import Quaternion
from .recording import Recording

_SIGNATURES = {".bag": b"#ROSBAG V", ".mcap": b"\x89MCAP", ".db3": b"SQLite format 3"}
_KINDS = {name: kind for kind, name in MESSAGE_TYPES.items()} | {"tf/msg/tfMessage": "tf"}
_ORIENTATION = {
    "imu": attrgetter("orientation"),
    "quaternion": attrgetter("quaternion"),
    "pose": attrgetter("pose.orientation"),
    "odometry": attrgetter("pose.pose.orientation"),
}


def is_bag(path: Path) -> bool:
    """Whether `path` is a folder or is named like a bag. rosbags goes by the name."""
    if path.is_dir() or path.suffix in _SIGNATURES or path.name == "metadata.yaml":
        return True
    if path.is_file():
        with open(path, "rb") as file:
            start = file.read(16)
        for suffix, signature in _SIGNATURES.items():
            if start.startswith(signature):
                raise ValueError(f"{path}: this is a bag, so its name must end in {suffix}")
    return False


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """A damaged bag raises whatever its decompressor or database does."""
    try:
        yield
    except Exception as error:
        raise ValueError(f"{path}: cannot be read as a bag: {error}") from None


@contextmanager
def open_bag(path: Path, options: Namespace, settings: Mapping[str, Any]) -> Iterator[Recording]:
    """The orientations on one topic, or between two TF frames."""
    try:
        from rosbags.highlevel import AnyReader
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise ValueError("bags need the `bags` extra: pip install rosbags") from None
    path.stat()
    paths = [path.parent if path.name == "metadata.yaml" else path]
    if path.is_dir() and not (path / "metadata.yaml").exists():  # a recording that was cut off
        paths = sorted(p for p in path.iterdir() if p.suffix in _SIGNATURES)
        if not paths:
            raise ValueError(f"{path}: expected a bag, got a folder with none in it")
    with ExitStack() as stack:
        with _reading(path):
            # Bags from before Iron carry no message definitions.
            types = get_typestore(Stores.ROS2_HUMBLE)
            reader = stack.enter_context(AnyReader(paths, default_typestore=types))
        yield _BagReader(path, reader, options, settings).recording


class _BagReader:
    def __init__(
        self, path: Path, reader: Any, options: Namespace, settings: Mapping[str, Any]
    ) -> None:
        self._path, self._reader, self._rate = path, reader, options.rate
        frames = [
            getattr(options, f"{end}_frame") or settings[f"input.{end}_frame"]
            for end in ("parent", "child")
        ]
        usable = {c.topic: _KINDS[c.msgtype] for c in reader.connections if c.msgtype in _KINDS}
        wants_tf = settings["input.type"] == "tf" or bool(options.parent_frame)
        topic = self._choose(usable, options.topic, settings, wants_tf)
        self._kind = usable[topic]
        self._tree, topics = None, {topic}
        if self._kind == "tf":
            if not all(frames):
                raise ValueError(f"{path}: {topic} needs --parent-frame and --child-frame")
            self._tree, topics = TfTree(*frames), {topic, topic + "_static"}
        self._connections = [
            c
            for c in reader.connections
            if c.topic in topics and _KINDS.get(c.msgtype) == self._kind
        ]
        self._count = self._time = 0
        total = sum(c.msgcount for c in self._connections) or 1

        self.recording = recording = Recording(options, "message")
        recording.rows, recording.progress = self._rows(), lambda: self._count / total
        recording.clock = lambda: self._time
        recording.notes += [
            f"topic: {topic} ({self._kind})" + f", {frames[1]} in {frames[0]}" * bool(self._tree),
            f"time: {self._rate:g} Hz, from --rate"
            if self._rate
            else "time: header stamps, or the bag's time where they are zero",
        ]

    def _choose(
        self, usable: dict[str, str], asked: str | None, settings: Mapping[str, Any], wants_tf: bool
    ) -> str:
        listing = ", ".join(f"{topic} ({kind})" for topic, kind in sorted(usable.items()))
        if not usable:
            found = ", ".join(
                sorted({f"{c.topic} ({c.msgtype})" for c in self._reader.connections})
            )
            raise ValueError(
                f"{self._path}: no topic carries orientation; it has {found or 'none'}"
            )
        if asked:
            for topic in usable:
                if topic.lstrip("/") == asked.lstrip("/"):
                    return topic
            raise ValueError(f"{self._path}: --topic {asked} is not one of {listing}")
        moving = [topic for topic in usable if not topic.endswith("tf_static")] or list(usable)
        topics = [topic for topic in moving if (usable[topic] == "tf") == wants_tf] or moving
        if len(topics) > 1 and settings["input.topic"]:
            ending = "/" + settings["input.topic"].lstrip("~/")
            topics = [topic for topic in topics if f"/{topic}".endswith(ending)] or topics
        if len(topics) > 1:
            raise ValueError(f"{self._path}: choose with --topic among {listing}")
        return topics[0]

    def _rows(self) -> Iterator[tuple[int, int, Quaternion]]:
        samples = 0
        for topic, message in self._messages():
            if found := self._sample(topic, message):
                quaternion, stamp = found
                if self._rate:
                    stamp = round((samples if self._tree else self._count - 1) * 1e9 / self._rate)
                samples += 1
                yield self._count, stamp if stamp or self._rate else self._time, quaternion
        if self._tree and not samples and (problem := self._tree.problem()):
            raise ValueError(f"{self._path}: {problem}")

    def _messages(self) -> Iterator[tuple[str, Any]]:
        from rosbags.highlevel import AnyReaderError

        with _reading(self._path):
            for connection, time, data in self._reader.messages(self._connections):
                self._count, self._time = self._count + 1, time
                try:
                    yield connection.topic, self._reader.deserialize(data, connection.msgtype)
                except AnyReaderError:
                    self.recording.reject(self._count, "damaged message")

    def _sample(self, topic: str, message: Any) -> tuple[Quaternion, int] | None:
        if self._tree:
            try:
                return self._tree.update(transforms_of(message), topic.endswith("_static"))
            except ValueError:
                self.recording.reject(self._count, "zero, NaN or infinite rotation")
        elif self._kind == "imu" and message.orientation_covariance[0] == -1:
            self.recording.reject(self._count, NO_ORIENTATION)
        else:
            return quaternion_of(_ORIENTATION[self._kind](message)), stamp_of(message)
        return None
