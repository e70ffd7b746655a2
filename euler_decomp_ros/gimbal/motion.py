"""Generated motion for demonstrations. Run this module to print it as CSV."""

import math

from ..solver.quaternion import Quaternion, from_rpy

PERIOD = 8.0


def sample_motion(time: float) -> Quaternion:
    """A loop of `PERIOD` seconds: yaw turns twice, and pitch goes through 90° and back."""
    phase = math.tau * time / PERIOD
    pitch = math.radians(60) * (1 - math.cos(phase))
    return from_rpy((0.4 * math.sin(2 * phase), pitch, 2 * phase))


if __name__ == "__main__":
    print("time,qx,qy,qz,qw")
    for tick in range(int(100 * PERIOD) + 1):
        print(tick / 100, *sample_motion(tick / 100), sep=",")
