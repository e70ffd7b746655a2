"""The main job, diagnostics, configuration and shutdown."""

import math
import signal
import time

import numpy as np
import pytest
from talk import (
    ERROR,
    OK,
    STEP,
    WARN,
    NodeProcess,
    feed,
    imu,
    limits,
    set_parameter,
    stamp_of,
    stamps,
    status,
)

from oracle import ROOT, ZYX, compose, distance, shared, ximu, zyx


def test_the_x_imu_recording_gives_the_same_commands_in_the_node_and_offline(start, tmp_path):
    from euler_decomp_ros.cli.main import main

    quaternions = ximu()
    clock = [10**9 + k * 7_812_500 for k in range(len(quaternions))]
    _, client = start()
    positions = feed(client, quaternions, clock)
    client.spin(0.2)
    assert [stamp_of(command) for command in client.commands] == clock
    assert client.commands[0].name == ["yaw", "pitch", "roll"]
    outside = np.abs(np.cos(positions[:, 1])) > math.sin(0.087)
    worst = distance(compose(ZYX, positions), quaternions)[outside].max()
    step = np.abs(np.diff(positions, axis=0)).max()
    print(f"{len(positions)} commands, worst error {worst:.2g} rad, largest step {step:.3f} rad")
    assert len(positions) == 6313 and worst < 1e-9 and step < 1.7

    # By sample and with no braking between samples, so that real time plays no part.
    config, output = tmp_path / "rig.yaml", tmp_path / "out.csv"
    shipped = (ROOT / "config/camera_gimbal.yaml").read_text()
    config.write_text(shipped.replace("rate: 100.0", "rate: 0.0").replace(": 60.0", ": .inf"))
    options = ["--quaternion-order=wxyz", "--conjugate", "--rate=128", f"--config={config}"]
    recording = str(shared("ximu_00033_Quaternion.csv"))
    assert main(["track", recording, *options, f"--output={output}"]) == 0
    offline = np.loadtxt(output, delimiter=",", skiprows=1)[:, 1:4]
    np.testing.assert_allclose(
        feed(start(config=config)[1], quaternions, clock), offline, atol=1e-9
    )


def test_diagnostics_follow_waiting_lock_and_silence(start):
    node, client = start({"input.timeout": 1})
    assert f"{node.namespace}/imu/data" in status(client, "input", WARN, "waiting")[0]
    clock = stamps()
    feed(client, [zyx(0.1, 1.4, 0)], clock)
    assert status(client, "tracking", OK, "on target")[1]["branch"] == "+"
    # Far shorter than the once-a-second report, so it shows only if a change is sent at once.
    feed(client, [zyx(0.1, math.pi / 2 - 0.02, 0), zyx(0.1, 1.7, 0)], clock)
    message, values = status(client, "gimbal lock", WARN)
    assert "yaw and roll" in message and float(values["distance"]) == pytest.approx(0.02)
    status(client, "input", ERROR, "stale")
    assert status(client, "tracking", OK)[1]["branch"] == "-"
    assert len(client.commands) == 3
    feed(client, [zyx(0.1, 1.7, 0)], clock)
    status(client, "input", OK)


def test_bad_samples_command_nothing_and_are_counted(start):
    node, client = start()
    no_orientation = imu(zyx(1, 0, 0), 1)
    no_orientation.orientation_covariance[0] = -1
    for q in ((0, 0, 0, 0), (math.nan, 0, 0, 1), (0, math.inf, 0, 1)):
        client.input.publish(imu(q, 1))
    client.input.publish(no_orientation)
    assert feed(client, [zyx(0.2, 0, 0)])[0] == pytest.approx((0.2, 0, 0))
    values = status(client, "input", ERROR, "stale")[1]
    assert values["rejected"] == "4" and "orientation_covariance" in values["last reason"]
    assert len(client.commands) == 1 and node.log.count("rejected a sample") == 1


def test_long_quaternions_and_zero_stamps_are_served_at_a_legal_speed(start):
    _, client = start(limits(max_velocity=2))
    started = time.monotonic()
    while (yaw := client.ask(imu(4 * zyx(1, 0, 0), 0)).position[0]) < 1 - 1e-9:
        assert yaw <= 2 * (time.monotonic() - started) < 20
    assert time.monotonic() - started >= 0.5
    assert "stamps are zero" in status(client, "input", OK, "node's clock")[0]
    status(client, "input", OK, "length 4")


def test_diagnostics_name_the_limit_and_the_unreachable(start):
    _, client = start(
        {
            "limits.yaw.max_position": 1,
            "limits.yaw.min_position": -1,
            "axes.pitch": "0 1 1",
            "limits.pitch.min_position": -1,
            "limits.pitch.max_position": 1,
        }
    )
    assert feed(client, [zyx(1.3, 0, 0)])[0, 0] == 1
    status(client, "tracking", WARN, "yaw at max_position")
    feed(client, [zyx(0, 1.5, 0)])
    assert status(client, "tracking", WARN, "unreachable")[1]["unreachable"] == "True"


def test_live_settings_change_without_a_jump_and_the_rest_are_read_only(start):
    _, client = start()
    clock = stamps()
    before = feed(client, [zyx(1, 0, 0)], clock)
    for name, value, words in [
        ("mode", "hover", "one of follow, stabilize"),
        ("limits.yaw.max_velocity", -1.0, "above 0"),
        ("lock.zone", math.nan, "lock.zone"),
        ("axes.yaw", "x", "read-only"),
        ("limits.yaw.max_position", 1.0, "read-only"),
    ]:
        result = set_parameter(client, name, value)
        assert not result.successful and words in result.reason
    assert set_parameter(client, "mode", "stabilize").successful
    path = np.vstack([before, feed(client, [zyx(1, 0, 0)] * 150, clock)])
    assert np.abs(np.diff(path, axis=0)).max() < 0.04
    assert path[-1] == pytest.approx((-1, 0, 0))
    assert set_parameter(client, "limits.yaw.max_velocity", 3).successful
    assert feed(client, [zyx(0, 0, 0)], clock)[0, 0] == pytest.approx(-1 + 3 * STEP / 1e9)


def test_parameters_are_described_and_a_misspelt_one_is_pointed_out(start):
    from rcl_interfaces.srv import DescribeParameters, GetParameters

    node, client = start(
        {"limits.yaw.max_velocty": 1.0, "axes.pitch": True, "axes.roll": [2, 0, 0]}
    )
    assert "did you mean 'limits.yaw.max_velocity'" in node.log
    (descriptor,) = client.call(
        DescribeParameters, "describe_parameters", names=["axes.yaw"]
    ).descriptors
    assert descriptor.read_only and "base frame" in descriptor.description
    (value,) = client.call(GetParameters, "get_parameters", names=["axes.pitch"]).values
    assert list(value.double_array_value) == [0, 1, 0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("axes: {pitch: z}", "axes.yaw and axes.pitch are parallel"),
        ("axes: {pitch: [0, 1, 0.5]}", "axes.pitch: ROS refuses a list of mixed types"),
        ("input: {topic: 'my imu'}", "input.topic: expected a ROS topic name"),
        ("limits: {roll: {max_velocity: fast}}", "limits.roll.max_velocity: expected a number"),
        ("output: {topic: imu/data}", "output.topic: /rig_"),
        ("use_sim_time: 1", "use_sim_time"),
        ("joints: [a, b", "not valid YAML"),
        (None, "No such file"),
    ],
)
def test_a_bad_configuration_exits_with_one_line(text, words, tmp_path, cleanup):
    config = tmp_path / "rig.yaml"
    if text:
        config.write_text(f"/**:\n  ros__parameters:\n    {text}\n")
    node = cleanup(NodeProcess(config=config))
    assert node.process.wait(30) == 2
    assert len(node.log.splitlines()) == 1 and words in node.log


def test_a_file_for_another_node_is_pointed_out(start, tmp_path):
    config = tmp_path / "rig.yaml"
    config.write_text("gimbal_node:\n  ros__parameters:\n    mode: stabilize\n")
    node, _ = start(config=config)
    assert "is ignored: it is for /gimbal_node" in node.log


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_in_mid_stream_exits_cleanly(how, start):
    node, client = start()
    for count, stamp in zip(range(3000), stamps()):
        client.input.publish(imu(zyx(0, 0, 0), stamp))
        if count % 1000 == 500:
            node.process.send_signal(how)
    assert node.process.wait(15) == 0
