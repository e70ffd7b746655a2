"""The gimbal_node executable."""

import signal
import sys
from collections.abc import Sequence


def main(args: Sequence[str] | None = None) -> int:
    """Run until SIGINT or SIGTERM. Returns the exit status."""
    stop_signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: stop_signals.append(received))
    try:
        from .runner import run  # slow to import, so after the handlers

        run(list(sys.argv if args is None else args), lambda: bool(stop_signals))
    except ModuleNotFoundError as error:
        print(
            f"gimbal_node: {error}. It needs ROS 2: source an installation, or install this "
            "package with its `ros` extra.",
            file=sys.stderr,
        )
        return 1
    except ValueError as error:
        print(f"gimbal_node: {' '.join(str(error).split())}", file=sys.stderr)
        return 2
    finally:
        # Python restores the default handlers as it exits, and a second Ctrl-C would kill it.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
