"""A sensor on the payload, through Pipeline: on a plain servo model, and on the MuJoCo rig."""

import doctest
import heapq
import itertools
from collections import deque

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from transforms3d.euler import euler2quat
from transforms3d.quaternions import qmult

from euler_decomp_ros.gimbal.config import build_config
from euler_decomp_ros.gimbal.config.parameter_file import ParameterFile
from euler_decomp_ros.gimbal.pipeline import Pipeline
from euler_decomp_ros.gimbal.sensing import payload
from euler_decomp_ros.gimbal.sensing.payload import PayloadSensor
from oracle import ROOT

SHIPPED = ParameterFile(ROOT / "config" / "payload_stabilizer.yaml").for_node("/gimbal_node")
JOINTS = ("yaw", "pitch", "roll")
DEGREE, MS = np.radians(1), 10**6
OFFSETS = np.array((2, -2, 2)) * DEGREE
FREE = {f"limits.{joint}.max_acceleration": np.inf for joint in JOINTS}


def tilted(_):
    return 0.0, 0.15, -0.2


def rocking(seconds):
    return 15 * DEGREE * min(seconds, 1) * np.sin(np.array((0, 6.3, 5)) * seconds)


def lean(orientation):
    """Degrees from level."""
    return np.degrees(np.arccos(np.minimum(orientation.apply((0, 0, 1))[..., 2], 1)))


class Bench:
    """Servos with 10 ms of delay and a first-order lag, whose encoders are 2° out.

    `late` is the milliseconds by which the joints' messages, or if negative the sensor's, are
    delayed. `stamp(stream, taken, arrival)` dates them; by default as a careless driver does.
    """

    def __init__(self, settings=(), late=0, lag=25, droop=0.0, noise=0.0, stamp=None, periods=None):
        self.now, self.heard, self.commands = 10**12, True, []
        config = build_config({**SHIPPED, **dict(settings)})
        self.pipeline = Pipeline(config, lambda: self.now, lambda: self.now / 1e9)
        self._late = {"joints": max(late, 0), "sensor": max(-late, 0)}
        self._periods = {"joints": 10, "sensor": 10, **(periods or {})}
        self._stamp = stamp or (lambda stream, taken, arrival: arrival)
        self._lag, self._droop, self._noise = lag, droop, noise * DEGREE
        self._encoders, self._on_the_way = np.zeros(3), deque([np.zeros(3)] * 10)
        self._post, self._count, self._rng = [], itertools.count(), np.random.default_rng(0)

    def run(self, seconds, base=tilted):
        """The payload's lean in degrees, at each of the sensor's readings."""
        poses = []
        for ms in range(round(1000 * seconds)):
            self.now += MS
            self._on_the_way.append(self.commands[-1] if self.commands else np.zeros(3))
            wanted = self._on_the_way.popleft() - self._droop
            self._encoders = self._encoders + (wanted - self._encoders) / self._lag
            if self.heard and ms % self._periods["joints"] == 0:
                self._send("joints", dict(zip(JOINTS, self._encoders.tolist())))
            if ms % self._periods["sensor"] == 4:
                noise = self._rng.normal(0, self._noise, 3)
                angles = base(ms / 1000), self._encoders - OFFSETS, noise
                body, joints, noise = (euler2quat(*zyx, "rzyx") for zyx in angles)
                poses.append(qmult(body, joints))
                w, x, y, z = qmult(poses[-1], noise).tolist()
                self._send("sensor", (x, y, z, w))
            self._deliver()
            if ms % 10 == 5 and self.pipeline.ticking:
                self._obey(self.pipeline.tick(self.now))
        return lean(Rotation.from_quat(np.roll(poses, -1, axis=1)))

    def _send(self, stream, content):
        arrival = self.now + MS * self._late[stream]
        stamp = self._stamp(stream, self.now, arrival)
        heapq.heappush(self._post, (arrival, next(self._count), stream, content, stamp))

    def _deliver(self):
        while self._post and self._post[0][0] <= self.now:
            *_, stream, content, stamp = heapq.heappop(self._post)
            take = self.pipeline.measure if stream == "joints" else self.pipeline.accept
            self._obey(take(content, stamp))

    def _obey(self, command):
        if command:
            self.commands.append(np.array(command.positions))


def test_the_example_in_the_docstring():
    assert doctest.testmod(payload) == (0, 4)


@pytest.mark.parametrize("late", [-2, 0, 2])
def test_the_body_is_that_of_one_instant_on_any_rig(late):
    axes = {"axes.pitch": "0.6 0 0.8", "axes.roll": "y", "payload_rpy": [0.3, -0.2, 1.0]}
    sensor = PayloadSensor(build_config(axes))

    def positions(k):
        return 7.0 + 0.02 * k, 0.5 - 0.01 * k, 0.03 * k

    def body(k):
        return Rotation.from_rotvec(np.array((0.3, 0.1, -0.2)) * (1 + 0.05 * k))

    for k in range(1, 20):
        first, second, third = Rotation.from_rotvec(
            np.array(((0, 0, 1), (0.6, 0, 0.8), (0, 1, 0))) * np.array(positions(k))[:, None]
        )
        seen = body(k) * first * second * third * Rotation.from_euler("xyz", (0.3, -0.2, 1.0))
        sensor.joints(positions(k - late), (100 + k - late) * 10 * MS, 10**15 + k * 10 * MS)
        found = sensor.body(tuple(seen.as_quat()), (100 + k) * 10 * MS, 10**15 + k * 10 * MS)
    instant = 19 - max(late, 0)
    assert sensor.stamp == (100 + instant) * 10 * MS
    assert (Rotation.from_quat(found) * body(instant).inv()).magnitude() < 1e-12


@pytest.mark.parametrize("late", [-20, 0, 20])
@pytest.mark.parametrize(
    ("settings", "lag"),
    [({}, 25), (FREE, 1), ({**FREE, "output.rate": 0.0}, 25), ({"prediction.horizon": 0.1}, 25)],
    ids=["shipped", "instant servos", "by sample", "too long a horizon"],
)
def test_it_settles_level_with_the_streams_out_of_step(settings, lag, late):
    assert Bench(settings, late, lag).run(2.5)[-50:].max() < 0.05


@pytest.mark.parametrize(
    "options",
    [
        {"stamp": lambda stream, taken, arrival: taken},
        {"stamp": lambda stream, taken, arrival: 0},
        {"stamp": lambda stream, taken, arrival: 5 if stream == "joints" else taken},
        {
            "stamp": lambda stream, taken, arrival: taken + 10**18 * (stream == "sensor"),
            "settings": {"prediction.horizon": 0.06},  # such stamps do not show their latency
        },
        {"periods": {"joints": 40, "sensor": 5}},
        {"periods": {"joints": 2, "sensor": 20}},
    ],
    ids=["true stamps", "zero", "stuck", "two clocks", "slow joints", "slow sensor"],
)
@pytest.mark.parametrize("late", [-20, 20])
def test_it_steadies_a_rocking_base_whatever_the_streams_timing(options, late):
    leans = Bench(late=late, noise=0.03, **options).run(3, rocking)
    assert leans[len(leans) // 2 :].max() < 1.7  # the lag alone leaves over 4°


@pytest.mark.parametrize("late", [-20, 20])
def test_at_a_stop_it_rests_and_then_comes_away_at_once(late):
    bench = Bench(late=late)
    bench.run(3, lambda _: (0.0, 0.1, 1.0))
    resting = np.array(bench.commands[-100:])
    assert resting[-1, 2] == pytest.approx(-0.8) and np.ptp(resting, axis=0).max() < 0.05 * DEGREE
    assert bench.run(1.5, lambda t: (0.0, 0.1, max(1.0 - t, 0.5)))[80:].max() < 0.1


@pytest.mark.parametrize("hertz", [6, 7])
def test_a_vibrating_base_is_not_long_taken_for_streams_out_of_step(hertz):
    leans = Bench(noise=0.02).run(5, lambda t: (0.0, DEGREE * np.sin(2 * np.pi * hertz * t), 0.0))
    assert leans[300:].max() < 1


def test_droop_that_the_encoders_see_is_corrected():
    leans = Bench(droop=np.array((0, 1.5, -1)) * DEGREE).run(6)
    assert leans[50] > 1 and leans[-50:].max() < 0.05


def test_a_joint_that_is_held_does_not_wind_up():
    bench = Bench(lag=np.inf)
    bench.run(6, lambda _: (0.0, 0.0, 0.0))
    assert np.abs(bench.commands).max() < 0.11


def test_it_holds_and_says_why_without_joint_states():
    bench = Bench()
    bench.heard = False
    bench.run(0.3)
    assert not bench.commands and "every joint" in bench.pipeline.sensor.problem
    bench.heard = True
    bench.run(1.5)
    bench.heard, before = False, len(bench.commands)
    bench.run(1, lambda t: (0.0, 0.15 + 0.2 * t, -0.2))
    assert "joint_states is stale" in bench.pipeline.sensor.problem
    assert np.ptp(bench.commands[before:], axis=0).max() < 0.1 * DEGREE
    bench.heard = True
    assert bench.run(1.5)[-20:].max() < 0.05 and not bench.pipeline.sensor.problem


@pytest.mark.parametrize("delay", [{}, {"imu_delay": 0.02}, {"encoder_delay": 0.02}], ids=str)
def test_on_the_simulated_rig(delay):
    pytest.importorskip("mujoco", reason="the `sim` extra is not installed")
    from euler_decomp_ros.sim import hardware, loop, motions, rig

    def leans(motion, seconds, **flaws):
        built = hardware.Hardware(encoder_offsets=OFFSETS.tolist(), **delay, **flaws)
        run = loop.ClosedLoop(rig.SimulatedRig(build_config(SHIPPED), built, motion))
        poses = [run.rig.payload().orientation for _ in run.run(seconds, 100)]
        return lean(Rotation.from_quat(poses))

    sagging = leans(motions.still, 6, imbalance=0.8, imu_noise=1e-4)
    assert sagging[50] > 0.3 and sagging[-100:].max() < 0.05
    assert leans(motions.Rocking(15 * DEGREE, 1.0), 4)[-200:].max() < 1.7


class Repeating(Bench):
    """The sensor's value changes only with every `every`th message."""

    every, sent = 1, 0

    def _send(self, stream, content):
        if stream == "sensor":
            self.held = content = self.held if self.sent % self.every else content
            self.sent += 1
        super()._send(stream, content)


@pytest.mark.parametrize("every", [4, 10])
def test_a_sensor_that_repeats_its_readings_settles(every):
    bench = Repeating()
    bench.every = every
    assert bench.run(5)[-100:].max() < 0.3


def test_a_frozen_sensor_goes_stale_and_does_not_drive_the_joints_away():
    bench = Repeating()
    bench.run(1.1, rocking)
    bench.every, start = 10**6, len(bench.commands)
    bench.run(3)
    assert np.ptp(bench.commands[start:], axis=0).max() < 0.3
    assert bench.pipeline.state == "stale" and "repeats" in bench.pipeline.record.last_reason
    bench.every = 1
    assert bench.run(3)[-1] < 0.1
