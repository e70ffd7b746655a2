"""Whatever goes wrong around the node, commands stay finite, continuous and legal."""

import math
import signal

import numpy as np
import pytest
from talk import (
    ERROR,
    OK,
    STEP,
    WARN,
    Client,
    NodeProcess,
    feed,
    imu,
    limits,
    publisher,
    stamp_of,
    stamps,
    status,
)

# isort: split
from euler_decomp_ros.srv import DecomposeLorentz
from rclpy.serialization import serialize_message
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, JointState

from euler_decomp_ros.ros.sources import QUEUE_DEPTH
from oracle import zyx

LIMITS = limits(min_position=-1.5, max_position=1.5, max_velocity=2)


def assert_legal(client, step=0.01):
    positions = np.array([command.position for command in client.commands])
    assert np.abs(positions).max() <= 1.5
    assert 0 < np.abs(np.diff(positions, axis=0)).max() <= 2 * step + 1e-12


def test_the_publisher_dies_and_returns(start):
    _, client = start(LIMITS)
    feed(client, [zyx(1, 1, 1)] * 10)
    client.node.destroy_publisher(client.input)
    status(client, "input", ERROR, "no publisher")
    client.input = publisher(client, Imu, "imu/data")
    feed(client, [zyx(-1, 0, 2)] * 10, range(2 * 10**18, 3 * 10**18, STEP))
    status(client, "input", OK)
    assert_legal(client)


def test_time_jumps_either_way(start, rng):
    _, client = start(LIMITS)
    clock = 10**18 + np.cumsum(rng.choice([STEP] * 6 + [-(10**12), 10**13, -STEP], 300))
    feed(client, rng.normal(size=(300, 4)), clock.tolist())
    assert_legal(client)
    assert int(status(client, "input", ERROR)[1]["time jumps"]) > 50


def test_simulated_time_pauses(start):
    _, client = start({**LIMITS, "use_sim_time": True, "output.rate": 100}, connect=False)
    ticker, ticks = publisher(client.connect(), Clock, "/clock"), iter(range(1, 10**6))

    def run(count):
        for _ in range(count):
            message = Clock()
            message.clock.sec, message.clock.nanosec = divmod(next(ticks) * STEP, 10**9)
            ticker.publish(message)
            client.input.publish(imu(zyx(1.4, 0, 0), 0))
            client.spin(0.01)

    run(20)
    status(client, "input", ERROR, "stale")
    paused = len(client.commands)
    client.spin(0.3)
    assert len(client.commands) == paused > 0
    run(20)
    status(client, "input", OK)
    assert len(client.commands) > paused
    assert_legal(client, step=0.025)


def test_floods_of_bad_samples_and_service_calls_do_not_stop_tracking(start):
    node, client = start(LIMITS)
    service = client.node.create_client(DecomposeLorentz, "gimbal_node/decompose_lorentz")
    client.wait(service.service_is_ready, "the service")
    bad, futures = serialize_message(imu((math.nan,) * 4, 1)), []
    for count, stamp in zip(range(150), stamps()):
        for _ in range(20):
            client.input.publish(bad)
        futures += [
            service.call_async(DecomposeLorentz.Request(vector_parameter=v))
            for v in ([0.1, 0.2, 0.3], [1.0])
        ]
        client.ask(imu(zyx(count / 100, 0, 0), stamp))
    assert len(client.commands) == 150
    assert client.commands[-1].position == pytest.approx((1.49, 0, 0))
    assert_legal(client)
    client.wait(futures[-2].done, "the last answer")
    assert futures[-2].result().success
    status(client, "input", WARN, "rejecting")
    client.statuses.clear()
    client.wait(
        lambda: (
            client.ask(imu(zyx(1.49, 0, 0), stamp))
            and any(s.message.startswith("receiving") for s in client.statuses)
        ),
        "recovery",
    )
    assert node.log.count("rejected a sample") <= 2


def test_it_resumes_after_its_process_is_suspended(start):
    node, client = start(LIMITS)
    clock = stamps()
    feed(client, [zyx(1, 0, 0)] * 5, clock)
    client.node.create_timer(0.01, lambda: client.input.publish(imu(zyx(1, 0, 0), next(clock))))
    node.process.send_signal(signal.SIGSTOP)
    client.spin(1.0)
    node.process.send_signal(signal.SIGCONT)
    client.wait(lambda: client.commands[-1].position == pytest.approx((1, 0, 0)), "the target")
    assert_legal(client, step=0.5)


def test_overload_drops_old_samples_instead_of_queueing_them(start, rng):
    _, client = start({**LIMITS, "input.timeout": 10})
    burst = [
        serialize_message(imu(q, k * STEP // 100))
        for k, q in enumerate(rng.normal(size=(20000, 4)), 1)
    ]
    for data in burst:
        client.input.publish(data)
    client.spin(0.1)
    client.input.publish(imu(zyx(0, 0, 0), 20001 * STEP // 100))
    client.wait(
        lambda: client.commands and stamp_of(client.commands[-1]) == 20001 * STEP // 100,
        "the newest sample",
    )
    served = [stamp_of(command) for command in client.commands]
    assert QUEUE_DEPTH < len(served) < len(burst) and served == sorted(served)


def test_a_restart_continues_from_joint_states(cleanup):
    node = cleanup(NodeProcess(LIMITS))
    client, clock = cleanup(Client(node.namespace)), stamps()
    last = feed(client.connect(), [zyx(1, 0.5, 0)] * 40, clock)[-1]
    node.stop(signal.SIGKILL)

    # The IMU never pauses, and the joints report only now and then, in another order.
    states = client.node.create_publisher(JointState, "joint_states", 1)
    measured = JointState(name=["wheel", "roll", "pitch", "yaw"], position=[9.0, *last[::-1]])
    client.node.create_timer(0.7, lambda: states.publish(measured))
    client.node.create_timer(0.01, lambda: client.input.publish(imu(zyx(-1, 0, 0), next(clock))))
    cleanup(NodeProcess(LIMITS, namespace=node.namespace))
    client.wait(lambda: len(client.commands) > 60, "commands from the new node")
    assert list(client.commands[40].position) == pytest.approx(last)
    steps = np.diff([stamp_of(command) for command in client.commands[40:]]) / 1e9
    assert_legal(client, steps.max())


def test_rigs_in_their_own_namespaces_are_told_apart(start):
    (left, a), (right, b) = start(), start({"mode": "stabilize"})
    assert feed(a, [zyx(0.4, math.pi / 2, 0)])[0, 1] == pytest.approx(math.pi / 2)
    assert feed(b, [zyx(0.4, 0, 0)])[0] == pytest.approx((-0.4, 0, 0))
    status(a, "gimbal lock", WARN)
    status(b, "gimbal lock", OK, "clear")
    for node, client in ((left, a), (right, b)):
        assert len(client.commands) == 1
        assert {s.hardware_id for s in client.statuses} == {f"{node.namespace}/gimbal_node"}
    assert all(s.level == OK for s in b.statuses if s.name.endswith("lock"))
