"""The solver and the tracker beside SciPy, transforms3d and EAIK: time, then accuracy."""

import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from time import thread_time
from typing import Any

import numpy as np
from eaik.IK_HP import HPRobot
from scipy.spatial.transform import Rotation
from transforms3d.euler import quat2euler

from euler_decomp_ros import Decomposer, Rig, Tracker
from euler_decomp_ros.gimbal.motion import PERIOD, sample_motion
from report import print_ratio

AXES = np.eye(3)[::-1].copy()
ROUNDS = 15
DECOMPOSER = Decomposer(AXES, "intrinsic")
ROBOT = HPRobot(AXES, np.zeros((4, 3)))


def poses_of(rotations: Rotation) -> list[Any]:
    """EAIK's input: 4×4 matrices."""
    poses = np.tile(np.eye(4), (len(rotations), 1, 1))
    poses[:, :3, :3] = rotations.as_matrix()
    return list(poses)


def time_each(call: Callable[[Any], Any], inputs: Sequence[Any]) -> float:
    """CPU seconds a call."""
    start = thread_time()
    for item in inputs:
        call(item)
    return (thread_time() - start) / len(inputs)


def times() -> None:
    """Each peer gets its own input form, made beforehand."""
    rng = np.random.default_rng(0)
    rotations = Rotation.from_quat(rng.normal(size=(2000, 4)))
    arrays = list(rotations.as_quat())
    tuples = [tuple(q.tolist()) for q in arrays]
    many = Rotation.from_quat(rng.normal(size=(100_000, 4)))
    motion = [(sample_motion(k / 100), k / 100) for k in range(int(300 * PERIOD))]
    tracker = Tracker(Rig(AXES, max_velocity=[1000] * 3))
    limited = Tracker(Rig(AXES, [-4.7] * 3, [4.7] * 3, [6] * 3, max_acceleration=[60] * 3))
    t = np.arange(2000) / 100
    sway = Rotation.from_euler("ZYX", np.outer(1 - np.cos(math.pi * t), (0.5, 0.3, 0.2)))
    fitting = list(zip(map(tuple, sway.as_quat().tolist()), t.tolist()))
    cases: dict[str, tuple[Callable[[Any], Any], Sequence[Any]]] = {
        "solve": (lambda q: DECOMPOSER.solve(q), tuples),
        "transforms3d": (lambda q: quat2euler(q, "rzyx"), [(w, x, y, z) for x, y, z, w in tuples]),
        "solve, arrays": (lambda q: DECOMPOSER.solve(q), arrays),
        "transforms3d, arrays": (lambda q: quat2euler(q, "rzyx"), [np.roll(q, 1) for q in arrays]),
        "solve, read": (lambda q: DECOMPOSER.solve(q).angles, tuples),
        "EAIK, read": (lambda pose: ROBOT.IK(pose).Q, poses_of(rotations)),
        "EAIK": (lambda pose: ROBOT.IK(pose), poses_of(rotations)),
        "as_euler": (lambda q: Rotation.from_quat(q).as_euler("ZYX"), arrays),
        "update": (lambda s: tracker.update(*s), motion),
        "update, clear": (lambda s: tracker.update(*s), motion[:200]),
        "update, limits": (lambda s: limited.update(*s), fitting),
        "as_davenport": (
            lambda s: Rotation.from_quat(s[0]).as_davenport(AXES, "intrinsic"),
            motion,
        ),
        "solve_many": (DECOMPOSER.solve_many, [many.as_quat()]),
        "many as_davenport": (lambda r: r.as_davenport(AXES, "intrinsic"), [many]),
        "many as_euler": (lambda r: r.as_euler("ZYX"), [many]),
    }
    seen = defaultdict(list)
    for _ in range(ROUNDS):
        for name, (call, inputs) in cases.items():
            seen[name].append(time_each(call, inputs) / (len(many) if "many" in name else 1))
    for label, ours, peer, bar in (
        ("solve / transforms3d quat2euler, tuples", "solve", "transforms3d", 0.75),
        ("solve / transforms3d quat2euler, arrays", "solve, arrays", "transforms3d, arrays", 0.75),
        ("solve / EAIK, each with its angles read", "solve, read", "EAIK, read", 1.0),
        ("solve / EAIK, with its angles left in C++", "solve", "EAIK", 0),
        ("solve / SciPy from_quat + as_euler", "solve", "as_euler", 0),
        ("update, 7% at lock / SciPy from_quat + as_davenport", "update", "as_davenport", 0.2),
        ("update, clear of lock / the same", "update, clear", "as_davenport", 0.2),
        ("update, inside all three limits / the same", "update, limits", "as_davenport", 0.2),
        ("solve_many, a row of 100,000 / as_davenport", "solve_many", "many as_davenport", 0.1),
        ("solve_many, a row of 100,000 / as_euler", "solve_many", "many as_euler", 0.9),
    ):
        print_ratio(label, seen[ours], seen[peer], bar)


def worst_update() -> None:
    """CPU time of single updates on a tight rig, for targets that leap about and visit lock."""
    rng = np.random.default_rng(1)
    angles = rng.uniform(-math.pi, math.pi, (20_000, 3))
    angles[::2, 1] = math.pi / 2 + rng.normal(0, 0.03, 10_000)
    tracker, costs = Tracker(Rig(AXES, [-2, -1, -0.8], [2, 1.6, 0.8], [6, 6, 6])), []
    for k, q in enumerate(Rotation.from_euler("ZYX", angles).as_quat().tolist()):
        start = thread_time()
        tracker.update(q, k / 100)
        costs.append(1e6 * (thread_time() - start))
    p50, p99, worst = np.percentile(costs, [50, 99, 100])
    print(f"update with limits binding: p50 {p50:.0f} us, p99 {p99:.0f} us, worst {worst:.0f} us")


def accuracy() -> None:
    """The worst recomposition error of 300 rotations at each distance from lock."""
    solvers: dict[str, Callable[[Rotation], Any]] = {
        "ours": lambda r: [DECOMPOSER.solve(q).angles[0] for q in r.as_quat()],
        "as_davenport": lambda r: r.as_davenport(AXES, "intrinsic"),
        "as_euler": lambda r: r.as_euler("ZYX"),
        "transforms3d": lambda r: [quat2euler(np.roll(q, 1), "rzyx") for q in r.as_quat()],
        "EAIK": lambda r: [(*ROBOT.IK(pose).Q, (0, 0, 0))[0] for pose in poses_of(r)],
    }
    print(f"\n{'rad from lock':<14}" + "".join(f"{name:>14}" for name in solvers))
    angles = np.random.default_rng(2).uniform(-math.pi, math.pi, (300, 3))
    for gap in (1e-2, 1e-4, 1e-7, 1e-10, 1e-13, 0):
        angles[:, 1] = math.pi / 2 - gap
        target = Rotation.from_euler("ZYX", angles)
        found = (Rotation.from_euler("ZYX", np.nan_to_num(s(target))) for s in solvers.values())
        print(
            f"{gap:<14g}" + "".join(f"{(r.inv() * target).magnitude().max():14.0e}" for r in found)
        )


def main() -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Gimbal lock")
        times()
        worst_update()
        accuracy()
