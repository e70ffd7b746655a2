"""Start rclpy, spin the node, and stop both in order."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path

import rclpy
from rclpy.exceptions import ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from ..gimbal.config.parameter_file import ParameterFile
from .node import GimbalNode


def run(args: list[str], stopping: Callable[[], bool]) -> None:
    """Spin until `stopping()`. Raises ValueError for a bad configuration."""
    # The wheels' prefix is the Python environment, and nothing has sourced it after pip install.
    if not os.environ.get("AMENT_PREFIX_PATH"):
        os.environ["AMENT_PREFIX_PATH"] = sys.prefix
    files = [Path(path) for flag, path in pairwise(args) if flag == "--params-file"]
    _init(args, files)
    try:
        try:
            node = GimbalNode()
        except ParameterException as error:  # one of ROS's own, such as use_sim_time
            raise ValueError(str(error)) from None
        try:
            _warn_of_unused(files, node)
            executor = SingleThreadedExecutor()
            executor.add_node(node)
            while not stopping():
                executor.spin_once()  # the watchdog timer bounds this wait
        finally:
            node.destroy_node()
    finally:
        rclpy.try_shutdown()


def _init(args: list[str], files: list[Path]) -> None:
    try:
        with _stderr_muted():
            # rclpy's own handlers would end the context under the input thread.
            rclpy.init(args=args, signal_handler_options=SignalHandlerOptions.NO)
    except Exception as error:  # rclpy raises several unrelated types
        for path in files:  # rcl gives a line number at best, so look for the parameter's name
            try:
                problems = ParameterFile(path).refused_by_ros
            except OSError as cause:
                problems = [f"{path}: {cause.strerror}"]
            if problems:
                raise ValueError(problems[0]) from None
        raise ValueError(re.sub(r",? at \S+:\d+", "", str(error))) from None


@contextmanager
def _stderr_muted() -> Iterator[None]:
    """rcl prints each failure several times over before it raises the same text."""
    saved = os.dup(2)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def _warn_of_unused(files: list[Path], node: GimbalNode) -> None:
    """ROS passes over a section for another name in silence, which would drop the limits."""
    name = node.get_fully_qualified_name()
    for path in files:
        with suppress(OSError, ValueError):
            file = ParameterFile(path)
            if not file.for_node(name) and file.gimbal_nodes():
                node.get_logger().warning(
                    f"{path} is ignored: it is for {', '.join(file.gimbal_nodes())}, and this "
                    f"node is {name}. Start the file with /**: to match any name."
                )
