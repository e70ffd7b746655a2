"""Input messages in, orientations out."""

from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from ..gimbal.sensing.messages import MESSAGE_TYPES, NO_ORIENTATION, transforms_of
from ..gimbal.sensing.tf_tree import TfTree
from ..solver.quaternion import Quaternion
from .cdr import read_orientation
from .input_thread import InputThread

QUEUE_DEPTH = 32
"""Deep enough to ride out a scheduling pause. Under overload, older samples are dropped."""


def sensor_qos(depth: int = QUEUE_DEPTH) -> QoSProfile:
    """Best effort, which hears reliable publishers too."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def latched_qos(depth: int = 1) -> QoSProfile:
    """For topics that are published once."""
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Source:
    """The configured input. Calls `on_sample(quaternion, stamp)` or `on_reject(reason)`."""

    def __init__(
        self,
        node: Node,
        settings: Mapping[str, Any],
        on_sample: Callable[[Quaternion, int], None],
        on_reject: Callable[[str], None],
    ) -> None:
        self._node, self._on_sample, self._on_reject = node, on_sample, on_reject
        self._kind: str = settings["input.type"]
        self._type_name = MESSAGE_TYPES[self._kind]
        package, _, name = self._type_name.split("/")
        try:
            self._type = getattr(import_module(f"{package}.msg"), name)
        except ImportError:
            raise ValueError(f"input.type: {self._kind} needs {package}, which is absent") from None
        self._tree = None
        if self._kind == "tf":
            self._tree = TfTree(settings["input.parent_frame"], settings["input.child_frame"])
        self._given_topic = "/tf" if self._tree else settings["input.topic"]
        self.topic: str = node.resolve_topic_name(self._given_topic)

    def subscribe(self, thread: InputThread) -> None:
        """Add the subscriptions to `thread`."""
        if self._tree is None:
            thread.subscribe(self._type, self._given_topic, self._on_raw, sensor_qos(), raw=True)
            return
        for topic, static, qos in (
            ("/tf_static", True, latched_qos(100)),
            ("/tf", False, sensor_qos(100)),
        ):
            callback = partial(self._on_transforms, self._tree, static)
            thread.subscribe(self._type, topic, callback, qos, raw=False)

    def problem(self) -> str:
        """What is known of why no samples come."""
        if self._tree:
            return self._tree.problem()
        types = {info.topic_type for info in self._node.get_publishers_info_by_topic(self.topic)}
        if types and self._type_name not in types:
            return f"it carries {min(types)}, but input.type is {self._kind}"
        return "" if types else "it has no publisher"

    def _on_raw(self, data: bytes) -> None:
        try:
            quaternion, stamp, has_orientation = read_orientation(data, self._kind)
        except ValueError as error:
            return self._on_reject(str(error))
        if has_orientation:
            return self._on_sample(quaternion, stamp)
        return self._on_reject(NO_ORIENTATION)

    def _on_transforms(self, tree: TfTree, static: bool, message: Any) -> None:
        try:
            found = tree.update(transforms_of(message), static)
        except ValueError as error:
            return self._on_reject(str(error))
        if found:
            self._on_sample(*found)
