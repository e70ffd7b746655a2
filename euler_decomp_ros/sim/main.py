"""The sim_rig executable."""

import os
import signal
import sys
import threading


def main() -> int:
    """Run until SIGINT or SIGTERM. Returns the exit status."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    try:
        _spin(stopping)
    except ModuleNotFoundError as error:
        print(f"sim_rig: {error}. It needs ROS 2, and MuJoCo: pip install mujoco", file=sys.stderr)
        return 1
    except ValueError as error:
        print("sim_rig:", *str(error).split(), file=sys.stderr)
        return 2
    finally:  # launch repeats a Ctrl-C, which would kill Python as it exits
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    return 0


def _spin(stopping: threading.Event) -> None:
    import rclpy
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.signals import SignalHandlerOptions

    from .node import SimNode

    os.environ.setdefault("AMENT_PREFIX_PATH", sys.prefix)  # where the wheels are
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise ValueError(str(error)) from None
    try:
        executor = SingleThreadedExecutor()
        executor.add_node(SimNode())
        while not stopping.is_set():
            executor.spin_once()
    finally:
        rclpy.try_shutdown()


if __name__ == "__main__":
    raise SystemExit(main())
