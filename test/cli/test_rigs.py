"""Real robots' conventions through track and check; and check beside the node's own reading."""

import math
import subprocess
import sys

import numpy as np
import pytest

from euler_decomp_ros.cli.main import describe
from euler_decomp_ros.gimbal.config import build_config
from euler_decomp_ros.ros.arguments import read_arguments
from oracle import ROOT
from urdfs import OPTICAL, TILT_LIMIT, head

TIP = "camera_optical_frame"
TOP = "/**:\n  ros__parameters:\n    "
SLOW = "limits: {yaw: {max_velocity: 0.5}}\n"
FAST = "limits: {yaw: {max_velocity: 2}}\n"


def section(name, text):
    return f"{name}:\n  ros__parameters:\n    {text}"


def node_config(*args):
    arguments = read_arguments(["gimbal_node", *map(str, args)])
    return build_config(arguments.parameters), arguments.warnings


@pytest.fixture
def write(tmp_path):
    def write(text, name="rig.yaml", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("tip", "rpy", "tolerance"),
    [
        ("camera_link", "0 0 0", 1e-9),
        (TIP, OPTICAL, 1e-9),
        (TIP, "0 1.5707963268 0", 1e-9),
        (TIP, "-1.57 0 -1.57", math.pi / 2 - 1.57 + 1e-6),  # it is mounted that far askew
    ],
)
def test_a_yaw_sweep_pans_the_head(tip, rpy, tolerance, write, track):
    yaws = np.linspace(0, 0.5, 6)
    sweep = "".join(f"{2 * a},0,0,{math.sin(a / 2)},{math.cos(a / 2)}\n" for a in yaws)
    recording = write("time,qx,qy,qz,qw\n" + sweep, "sweep.csv")
    rows, said = track(recording, "--urdf", write(head(tip, rpy), "head.urdf"))
    np.testing.assert_allclose(rows[:, 1:3], np.outer(yaws, [1, 0]), atol=tolerance)
    assert rows[1:, 3].max() < 1e-9 and "warning" not in said


def test_check_reports_a_urdfs_limits_and_where_it_points(write, cli):
    limit = TILT_LIMIT.replace("effort", 'acceleration="7" effort')
    soft = '<safety_controller soft_lower_limit="-0.9" soft_upper_limit="0.9" k_velocity="1"/>'
    tilt = f'<origin quat_xyzw="0 0 1 0"/>{limit}{soft}'
    report = cli("check", write(head(tilt=tilt, robot='version="1.2"'), "head.urdf"))
    assert "tilt: axis (0, -1, 0); from -0.9 rad (-51.6 deg) to 0.9 rad" in report
    assert "7 rad/s^2" in report and "points backward and level" in report


def test_check_takes_a_xacro_and_its_arguments(write, cli):
    pytest.importorskip("xacro", reason="the `xacro` extra is not installed")
    tilt = '<limit lower="-1" upper="1" velocity="$(arg speed)"/>'
    path = write(head(tilt=tilt, robot='xmlns:xacro="x"'), "head.xacro")
    assert "up to 0.25 rad/s" in cli("check", path, "--xacro-arg", "speed:=0.25")
    assert "speed" in cli("check", path, status=2)


def test_three_joints_map_the_payload(cli, tmp_path):
    pytest.importorskip("matplotlib", reason="the `plot` extra is not installed")
    cli("check", ROOT / "config/canted_gimbal.yaml", "--plot", tmp_path / "map.svg")
    assert "Where the payload can point" in (tmp_path / "map.svg").read_text()


REFUSED = {
    "empty": ("", "has no parameters"),
    "comments": ("# limits: soon\n---\n", "has no parameters"),
    "tab": ("/**:\n  ros__parameters:\n\tjoints: [pan, tilt]\n", "line 3 is indented with a tab"),
    "no section": (SLOW, "ros__parameters"),
    "one underscore": (f"/**:\n  ros_parameters:\n    {SLOW}", "ros__parameters"),
    "max_vel": (TOP + "limits: {yaw: {max_vel: 1.0}}", "would be lost"),
    "no space": (TOP + "limits:\n      yaw:\n        max_velocity:1.0", "would be lost"),
    "no value": (TOP + "limits:\n      yaw:\n      max_velocity: 1.0", "limits.yaw: has no value"),
    "mixed list": (TOP + "axes: {pitch: [0, 1, 0.5]}", "mixed types"),
    "list of joints": (TOP + "limits:\n    - yaw: {max_velocity: 1.0}", "expected a flat list"),
    "template": (TOP + "limits: {yaw: {max_velocity: {{ top }} }}", "a name before each colon"),
    "repeated key": (TOP + SLOW + "    " + FAST, "0.5 on line 3 .* gives way to 2 on line 4"),
    "repeated joint": (TOP + SLOW + "    " + SLOW, "keep one"),
    "repeated end": (TOP + "limits.yaw: {min_position: -1.0, min_position: 1.0}", "keep one"),
    "trailing wildcard": (section("gimbal_node", SLOW) + TOP + FAST, r"put /\*\*: first"),
    "unused urdf": (TOP + f"robot_description: '{head()}'".replace("\n", ""), "urdf.base_link"),
}
KEPT = {
    "empty map": TOP + "limits:\n      pitch: {}\n      yaw: {max_velocity: 0.5}\n    mode: follow",
    "own section last": TOP + FAST + section("gimbal_node", SLOW),
    "tighter wildcard": section("gimbal_node", FAST) + TOP + SLOW,
    "two documents": TOP + "mode: follow\n---\n" + TOP + SLOW,
    "another node's list": section("other", "a:\n    - b: c\n") + section("gimbal_node", SLOW),
    "another node's limits": section("arm", "limits.elbow.max_velocity: 1\n")
    + section("gimbal_node", SLOW),
    "no-break spaces": (TOP + SLOW).replace(" ", "\xa0"),
    "code page": "# 90° at most\n" + TOP + SLOW,
}


@pytest.mark.parametrize("name", REFUSED)
def test_check_and_the_node_refuse_with_the_same_line(name, write, cli):
    text, words = REFUSED[name]
    with pytest.raises(ValueError, match=words) as refusal:
        node_config("--ros-args", "--params-file", write(text))
    assert describe(refusal.value) in cli("check", "--config", write(text), status=2)


@pytest.mark.parametrize("name", KEPT)
def test_check_and_the_node_keep_the_same_limit(name, write, cli):
    path = write(KEPT[name], encoding="cp1252")
    assert node_config("--ros-args", "--params-file", path)[0].rig.max_velocity[0] == 0.5
    assert "yaw: axis (0, 0, 1); no position limits; up to 0.5 rad/s" in cli("check", path)


def test_check_says_which_name_a_file_needs_and_the_node_insists(write, cli):
    path = write(TOP + "mode: follow\n" + section("left/gimbal_node", SLOW))
    assert "only for a node named /left/gimbal_node" in cli("check", path)
    assert "for /left/gimbal_node" in cli("check", path, "--node", "right/gimbal_node", status=2)
    with pytest.raises(ValueError, match="for /left/gimbal_node, and this node is /gimbal_node"):
        node_config("--ros-args", "--params-file", path)
    config, _ = node_config("--ros-args", "--params-file", path, "-r", "__ns:=/left")
    assert config.rig.max_velocity[0] == 0.5


@pytest.mark.parametrize(
    "line",
    [
        "rig.yaml",
        "--params-file rig.yaml",
        "--params-file=rig.yaml",
        "--config rig.yaml",
        "config:=rig.yaml",
        "missing.yaml",
        "head.urdf",
        "--ros-args -- --params-file rig.yaml",
        "--ros-args --params-file head.urdf",
        "rig.yaml --ros-args -p limits.yaw.max_velocity:=2.0",
        "limits.yaw.max_velocity:=0.5",
        "-p limits.yaw.max_velocity:=0.5",
        "_max_velocity:=0.5",
        "urdf.base_link:=base urdf.tip_link:=camera",
        "--ros-args --params-file rig.yaml -p limits.yaw.max_vel:=0.1",
        "--ros-args --params-file rig.yaml -p other:limits.yaw.max_velocity:=0.1",
        "--ros-args -p other:limits.yaw.max_velocity:=0.5",
    ],
)
def test_limits_on_the_command_line_that_nothing_would_read_are_refused(line, write, monkeypatch):
    write(head(), "head.urdf")
    monkeypatch.chdir(write(TOP + SLOW).parent)
    with pytest.raises(ValueError, match="is ignored|would be lost|got XML"):
        node_config(*line.split())


def test_what_costs_no_limit_is_a_warning(write):
    rig, empty, mode = write(TOP + SLOW), write("", "e.yaml"), write(TOP + "mode: home", "m.yaml")
    files = ["--params-file", rig, "--params-file", empty]
    config, warnings = node_config(mode, "mode:=hold", "imu/data:=imu", "-v", "--ros-args", *files)
    assert config.rig.max_velocity[0] == 0.5 and len(warnings) == 4
    assert not node_config("--ros-args", "--params-file", write(TOP + "{}"))[1]


def test_every_rigs_file_may_go_to_every_node(write):
    left = write(section("left/gimbal_node", SLOW + "    limits.roll.max_velocity: 1.0"))
    right = write(section("right/gimbal_node", FAST), "right.yaml")
    files = ["--params-file", right, "--params-file", left]
    config, _ = node_config("--ros-args", "-r", "__ns:=/right", *files)
    assert config.rig.max_velocity == (2, math.inf, math.inf)


def test_help_needs_no_ros():
    code = "import sys; sys.modules['rclpy'] = None; import euler_decomp_ros.ros.main as m; "
    command = [sys.executable, "-c", code + "sys.exit(m.main())", "--help"]
    assert "--params-file FILE" in subprocess.check_output(command, text=True)
