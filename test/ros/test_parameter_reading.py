"""Our reader of parameters and names beside rcl's, and the node that uses it."""

import random

import pytest
import rclpy
from talk import NodeProcess

# isort: split
from rcl_interfaces.srv import GetParameters

from euler_decomp_ros.ros.arguments import read_arguments
from oracle import ROOT

SPEED = "limits.yaw.max_velocity"
SCALARS = """1 -2 +3 010 08 0x1F 0b1 0o7 1_000 99999999999999999999 1.5 -.5 1. 1e3 1E-2 .inf -.INF
    inf Infinity 1.5.2 1,5 y N yes Off TRUE tRue null ~ text '1' "y" '' ９ 1:30 1/2""".split()  # noqa: SIM905
SCALARS += ["!!str 1", "two words", "[1, 2]", "[0.5, 1.0]", "[a, 'b']", "[y, n]", "[]", "|-\n  2"]
SECTIONS = [["/**"], ["**"], ["/*"], ["/*/*"], ["gimbal_node"], ["/left/gimbal_node"], ["other"]]
SECTIONS += [["left", "gimbal_node"], ["/left", "*"], ["/**", "gimbal_node"], ["/left/**"]]


def by_rcl(args):
    """The node's full name and parameters, as rcl gives them."""
    node = rclpy.create_node(
        "gimbal_node", cli_args=args, enable_rosout=False, start_parameter_services=False
    )
    found = {name: p.value for name, p in node._parameter_overrides.items() if p.value is not None}
    name = node.get_fully_qualified_name()
    node.destroy_node()
    return name, found


def assert_read_alike(args):
    ours, (name, theirs) = read_arguments(["gimbal_node", *args]), by_rcl(args)
    assert ours.node == name
    found = {name: repr(value) for name, value in ours.parameters.items() if value is not None}
    assert found == {name: repr(value) for name, value in theirs.items()}


def nested(keys, body):
    for key in reversed(keys):
        body = f"'{key}':\n" + "".join(f"  {line}\n" for line in body.splitlines())
    return body


def test_every_spelling_of_a_value_has_rcls_type(tmp_path):
    body = "".join(f"p{k}: {text}\n" for k, text in enumerate(SCALARS))
    (tmp_path / "p.yaml").write_text(nested(["/**", "ros__parameters"], body), "utf-8")
    assert_read_alike(["--ros-args", "--params-file", str(tmp_path / "p.yaml")])
    rules = [word for k, text in enumerate(SCALARS) for word in ("-p", f"p.q{k}:={text}")]
    assert_read_alike(["--ros-args", *rules])


def test_random_files_reach_the_node_as_they_do_through_rcl(tmp_path):
    chance = random.Random(9)
    for _ in range(60):
        text = ""
        for keys in chance.sample(SECTIONS, 3):
            names = chance.sample([["a"], ["b", "c"], ["d", "e", "f"], ["g.h", "i"], ["j/k"]], 3)
            body = "".join(
                nested(n[:-1], f"{n[-1]}: {chance.choice(SCALARS[:15])}\n") for n in names
            )
            text += nested([*keys, "ros__parameters"], body)
        (tmp_path / "p.yaml").write_text(text)
        namespace = chance.choice(["/", "/left", "/left/inner"])
        files = ["--params-file", str(tmp_path / "p.yaml")]
        assert_read_alike(["--ros-args", "-r", f"__ns:={namespace}", *files])


def test_shipped_files_reach_the_node_as_they_do_through_rcl():
    for path in sorted((ROOT / "config").glob("*.yaml")):
        assert_read_alike(["--ros-args", "--params-file", str(path)])


@pytest.mark.parametrize(
    "line",
    [
        "--ros-args -r __node:=a -r __node:=b -r __ns:=/c/d -r __ns:=/e",
        "--ros-args --remap __name:=a -r gimbal_node:__ns:=/old -r a:__ns:=/new",
        "--ros-args -r other:__node:=a -r gimbal_node:__node:=b -p b:x:=1 -p gimbal_node:y:=2",
        "__ns:=/bare --ros-args -r __ns:=/late -- __node:=a --ros-args --param x:=a:=b",
    ],
)
def test_the_name_is_the_one_that_rcl_gives(line):
    assert_read_alike(line.split())


def test_the_last_word_on_a_limit_is_in_force(tmp_path, cleanup):
    """rcl would keep the 2, and would read the pitch limit as limits.roll.pitch.max_velocity."""
    from harness import NODE, Client

    (tmp_path / "p.yaml").write_text(
        "/**: {ros__parameters: {limits.roll.max_velocity: 2}}\n"
        "/**/gimbal_node:\n  ros__parameters:\n"
        "    limits: {roll: {}, pitch: {max_velocity: 1.5}, yaw: {max_velocity: 3.0}}\n"
    )
    names = [f"limits.{joint}.max_velocity" for joint in ("yaw", "pitch", "roll")]
    rules = ["-p", f"{names[0]}:=0.25", "-p", f"{names[2]}:=0.5", "-p", "use_sim_time:=true"]
    command = [*NODE, "--ros-args", "--params-file", str(tmp_path / "p.yaml"), *rules]
    client = cleanup(Client(cleanup(NodeProcess(command=command)).namespace))
    *speeds, sim_time = client.call(
        GetParameters, "get_parameters", names=[*names, "use_sim_time"]
    ).values
    assert [speed.double_value for speed in speeds] == [0.25, 1.5, 0.5] and sim_time.bool_value


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--", str(ROOT / "config/pan_tilt.yaml")], "--ros-args --params-file"),
        ([f"{SPEED}:=0.5"], "a parameter needs -p"),
        (["-p", "input.topic:=~/steer"], "is in use here"),
    ],
)
def test_the_node_refuses_with_one_line(arguments, words, cleanup):
    node = cleanup(NodeProcess(arguments=arguments))
    assert node.process.wait(30) == 2
    assert len(node.log.splitlines()) == 1 and words in node.log
