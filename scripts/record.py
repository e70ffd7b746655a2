"""Record topics into a bag, where there is no `ros2 bag`: record.py FOLDER SECONDS TOPIC..."""

import argparse
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import rclpy
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_typestore

PATIENCE = 30.0
ANY_PUBLISHER = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)


def find_types(node: Node, topics: list[str]) -> dict[str, str]:
    """Each topic's type, by its full name, once all have a publisher."""
    names = [node.resolve_topic_name(topic) for topic in topics]
    deadline = time.monotonic() + PATIENCE
    while missing := [name for name in names if not node.count_publishers(name)]:
        if time.monotonic() > deadline:
            raise SystemExit(f"record.py: nothing publishes {', '.join(missing)}")
        time.sleep(0.1)
    return {name: node.get_publishers_info_by_topic(name)[0].topic_type for name in names}


def record(node: Node, folder: Path, seconds: float, topics: list[str]) -> None:
    """Ctrl-C ends it early, and leaves a whole bag."""
    types, store = find_types(node, topics), get_typestore(Stores.ROS2_HUMBLE)
    with Writer(folder, version=8) as bag, suppress(KeyboardInterrupt):

        def keeper(topic: str) -> Callable[[bytes], None]:
            connection = bag.add_connection(topic, types[topic], typestore=store)
            return lambda data: bag.write(connection, time.time_ns(), data)

        for topic, kind in types.items():
            package, _, name = kind.split("/")
            message = getattr(import_module(f"{package}.msg"), name)
            node.create_subscription(message, topic, keeper(topic), ANY_PUBLISHER, raw=True)
        executor = rclpy.get_global_executor()
        executor.add_node(node)
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            executor.spin_once(timeout_sec=0.1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("seconds", type=float)
    parser.add_argument("topics", nargs="+")
    options = parser.parse_args()
    if options.folder.exists():
        parser.error(f"{options.folder} exists already")
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    record(rclpy.create_node("record"), options.folder, options.seconds, options.topics)
    rclpy.shutdown()


if __name__ == "__main__":
    main()
