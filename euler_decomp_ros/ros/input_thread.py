"""A thread that waits on the input subscriptions alone.

rclpy's executors rebuild a wait set of every service and timer for each message, which costs
more than all else that the node does. Here the set is built once, and a slow service call
cannot queue ahead of a sample.
"""

import threading
from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.guard_condition import GuardCondition
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.qos import QoSProfile


class _Unexecuted(CallbackGroup):
    """Keeps its members out of the executor."""

    def can_execute(self, entity: Any) -> bool:
        return False


class InputThread:
    """Runs its subscriptions' callbacks, one at a time, with `lock` held."""

    def __init__(self, node: Node, lock: threading.Lock) -> None:
        self.failure: Exception | None = None
        """What ended the thread, if it was not `stop`."""
        self._node, self._lock = node, lock
        self._group = _Unexecuted()
        self._subscriptions: list[Any] = []
        self._wake = GuardCondition(None, None, context=node.context)
        self._running = True
        self._thread = threading.Thread(target=self._run, name="input", daemon=True)

    def subscribe(
        self, kind: type, topic: str, callback: Callable[[Any], None], qos: QoSProfile, raw: bool
    ) -> None:
        """Add a subscription, before `start`."""
        self._subscriptions.append(
            self._node.create_subscription(
                kind, topic, callback, qos, callback_group=self._group, raw=raw
            )
        )

    def start(self) -> None:
        """Begin to take messages."""
        self._thread.start()

    def stop(self) -> None:
        """End the thread and wait for it."""
        self._running = False
        if self._thread.is_alive():
            self._wake.trigger()
            self._thread.join()

    def _run(self) -> None:
        entries = [(s.handle, s.msg_type, s.raw, s.callback) for s in self._subscriptions]
        wake, lock = self._wake.handle, self._lock
        try:
            waiter = rclpy_implementation.WaitSet(
                len(entries), 1, 0, 0, 0, 0, self._node.context.handle
            )
            while self._running:
                waiter.clear_entities()
                waiter.add_guard_condition(wake)
                for entry in entries:
                    waiter.add_subscription(entry[0])
                waiter.wait(-1)
                for handle, kind, raw, callback in entries:
                    taken = handle.take_message(kind, raw)
                    if taken is not None:
                        with lock:
                            callback(taken[0])
        except Exception as error:  # handed to the main thread
            self.failure = error
