import itertools
import math
import tracemalloc

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from euler_decomp_ros.gimbal.tf_tree import TfTree
from oracle import distance, zyx

MS = 10**6


def yaw(parent, child, milliseconds, angle):
    return parent, child, milliseconds * MS, tuple(zyx(angle, 0, 0))


def seen(found):
    return pytest.approx((Rotation.from_quat(found[0]).as_rotvec()[2], found[1] / MS))


def test_any_path_is_read_at_its_latest_common_time(rng):
    for _ in range(60):
        parents = {k: int(rng.integers(k)) for k in range(1, 7)}
        static = {k: Rotation.from_quat(rng.normal(size=4)) for k in parents if rng.random() < 0.3}
        times = {k: np.cumsum([1, *rng.integers(5, 50, 12)]) for k in parents if k not in static}
        turns = {k: Rotation.from_quat(rng.normal(size=(13, 4))) for k in times}
        a, b = rng.choice(7, 2, replace=False)
        tree = TfTree(f"/f{a}", f"f{b}")
        fixed = [(f"f{parents[k]}", f"f{k}", 0, tuple(r.as_quat())) for k, r in static.items()]
        results = [tree.update(fixed, static=True)]
        events = sorted((t, k, i) for k in times for i, t in enumerate(times[k]))
        for time, k, index in events:
            sample = (f"f{parents[k]}", f"f{k}", int(time) * MS, tuple(turns[k][index].as_quat()))
            results.append(tree.update([sample]))

        def above(k, parents=parents):
            return [k, *above(parents[k])] if k else []

        path = set(above(a)) ^ set(above(b))
        common = min((times[k][-1] for k in path if k in times), default=0)
        steps = {k: static[k] if k in static else Slerp(times[k], turns[k])(common) for k in path}
        ends = [
            math.prod((steps[k] for k in above(end)[::-1] if k in path), start=Rotation.identity())
            for end in (a, b)
        ]
        rotation, stamp = next(filter(None, reversed(results)))
        assert stamp == common * MS and distance(rotation, ends[0].inv() * ends[1]) < 1e-12


def test_only_news_on_the_path_gives_a_sample():
    tree = TfTree("a", "b")
    assert tree.update([yaw("world", "a", 10, 0.1)]) is None
    assert seen(tree.update([yaw("world", "b", 10, 0.5)])) == (0.4, 10)
    assert tree.update([yaw("world", "other", 20, 1), yaw("map", "world", 20, 1)]) is None
    assert tree.update([yaw("world", "a", 20, 0.1)]) is None
    assert seen(tree.update([yaw("world", "b", 20, 0.5)])) == (0.4, 20)


def test_zero_stamps_are_each_served():
    tree = TfTree("a", "b")
    for angle in (0.1, 0.1, 0.2):
        assert seen(tree.update([yaw("a", "b", 0, angle)])) == (angle, 0)


def test_one_late_sample_is_filed_but_a_loop_starts_afresh():
    tree = TfTree("a", "b")
    for time in (1000, 1010, 1030):
        tree.update([yaw("world", "a", time, 0), yaw("world", "b", time, 0.1)])
    assert tree.update([yaw("world", "b", 1020, 0.9)]) is None
    assert tree.update([yaw("world", "b", 1000, 0.3)]) is None  # a's history is of the last loop
    assert seen(tree.update([yaw("world", "a", 1000, 0.1)])) == (0.2, 1000)


def test_another_frames_clock_does_not_disturb_the_path():
    tree = TfTree("a", "b")
    tree.update([yaw("world", "a", 9000, 0.1), yaw("world", "other", 9000, 0)])
    tree.update([yaw("world", "other", 1, 0)])
    assert seen(tree.update([yaw("world", "b", 9000, 0.3)])) == (0.2, 9000)


def test_reparenting_and_cycles():
    tree = TfTree("world", "cup")
    assert tree.problem() == "missing TF frames: 'world' and 'cup'"
    tree.update([yaw("world", "table", 0, 0.1), yaw("world", "hand", 0, 1.0)], static=True)
    assert seen(tree.update([yaw("table", "cup", 10, 0.1)])) == (0.2, 10)
    assert seen(tree.update([yaw("hand", "cup", 20, 0.1)])) == (1.1, 20)
    assert tree.update([yaw("lid", "cup", 30, 0)]) is None
    assert "not connected" in tree.problem() and "'lid'" in tree.problem()
    assert tree.update([yaw("cup", "lid", 40, 0), yaw("cup", "cup", 40, 0)]) is None
    assert "cycle" in tree.problem()
    assert seen(tree.update([yaw("table", "cup", 50, 0.3)])) == (0.4, 50)
    assert tree.problem() == ""


def test_a_bad_rotation_matters_only_on_the_path():
    tree = TfTree("a", "b")
    assert tree.update([("a", "other", 1, (0, 0, 0, 0)), yaw("a", "b", 10, 0.1)])
    with pytest.raises(ValueError, match="'a' to 'b'.*finite"):
        tree.update([("a", "b", 20 * MS, (math.nan, 0, 0, 1))])


def test_memory_is_bounded():
    tree, counts, sizes = TfTree("a", "b"), itertools.count(1), []
    tracemalloc.start()
    for _ in range(2):
        for k in itertools.islice(counts, 12_000):
            assert tree.update([("a", f"tag_{k}", k, (0, 0, 0, 1)), ("a", "b", k, (0, 0, 0, 1))])
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] < 1.1 * sizes[0]
