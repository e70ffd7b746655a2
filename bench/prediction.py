"""Prediction: its cost beside SciPy's, the lag that it cancels, and what it does to faults."""

from time import process_time

import numpy as np
from scipy.spatial.transform import Rotation

from euler_decomp_ros.gimbal.sensing.estimate import Estimator
from lag import DATA, by_sample, nanoseconds, recordings, share_left
from report import print_ratio, verdict

AXES = np.eye(3)[::-1].copy()
LAG = 0.04
BARS = {"x-IMU": 0.5, "Xsens": 0.35, "Android": 0.25}
TIMES = np.arange(2000) / 100


def noise(degrees: float) -> Rotation:
    """White noise for each of `TIMES`, of this much about each axis."""
    return Rotation.from_rotvec(np.random.default_rng(0).normal(0, degrees, (2000, 3)), True)


def cost() -> None:
    """CPU time of `add` and `at`, on a noisy, rocking body whose stamps jitter."""
    bodies = noise(0.03) * Rotation.from_rotvec(0.26 * np.sin(np.outer(TIMES, (5, 6, 7))))
    stamps = nanoseconds(TIMES + np.random.default_rng(1).uniform(0, 1e-3, len(TIMES)))
    samples = list(zip(map(tuple, bodies.as_quat().tolist()), stamps))
    ours, scipy = [], []
    for _ in range(15):
        estimator, start = Estimator(0.0, 0.0, LAG), process_time()
        for body, stamp in samples:
            estimator.add(body, stamp, stamp)
            estimator.at(stamp, 0.01)
        middle = process_time()
        for body, _ in samples:
            Rotation.from_quat(body).as_davenport(AXES, "intrinsic")
        ours.append((middle - start) / len(samples))
        scipy.append((process_time() - middle) / len(samples))
    print_ratio("prediction / SciPy from_quat + as_davenport", ours, scipy, 0.3)


def faults() -> None:
    """Noise at rest, and a heading reset, with 0.1° of noise."""
    still = noise(0.1)
    aims = by_sample(Estimator(0.0, 0.0, LAG), TIMES, still)
    gain = np.linalg.norm(aims.magnitude()) / np.linalg.norm(still.magnitude())
    print(f"noise at rest / the sensor's: {gain:.2f}  bar 2: {verdict(gain <= 2)}")
    reset = Rotation.from_rotvec(np.outer(TIMES > 19, (0, 0, 50)), True) * still
    aims = by_sample(Estimator(0.0, 0.0, LAG), TIMES, reset)
    over = aims.as_euler("ZYX", True)[:, 0].max() - 50
    print(f"a 50° heading reset overshoots by {over:.2f}°  bar 1: {verdict(over < 1)}")


def main() -> None:
    cost()
    faults()
    if not DATA.is_dir():
        return print("the recordings are skipped: ../shared/data is absent")
    for name, (times, bodies) in recordings().items():
        left, bar = share_left(times, bodies, LAG), BARS.get(name)
        judged = f"  bar {bar}: {verdict(left <= bar)}" if bar else ""
        print(f"share of a 40 ms lag's error left, {name}: {left:.3f}{judged}")
