import json
import math
import subprocess
import sys

import numpy as np
import pytest

import oracle


def taus(text):
    return sorted(solution["taus"] for solution in json.loads(text)["solutions"])


def test_the_papers_lorentz_examples(cli):
    null = [
        "--axes",
        "5,12,13",
        "21 20 29",
        15,
        8,
        17,
        "--vector-parameter",
        "33/7",
        "44/7",
        "55/7",
    ]
    np.testing.assert_allclose(taus(cli("lorentz", *null, "--json")), oracle.NULL_TAUS)
    massless = ["--axes", "3 4 5", "0 5/3 4/3", "5/4 0 3/4", "--vector-parameter", "5/2,5/2,7/2"]
    found = taus(cli("lorentz", *massless, "--family", "-1/3", "--json"))
    np.testing.assert_allclose(found, [oracle.massless_member(-1 / 3)])
    assert "(57) excludes" in cli("lorentz", *massless, "--family", "-1", status=2)
    iwasawa = ["--axes", "iwasawa", "--sl2-matrix", 1, 1, 2, 3]
    np.testing.assert_allclose(taus(cli("lorentz", *iwasawa, "--json")), [oracle.IWASAWA_TAUS])
    table = cli("lorentz", *iwasawa, "--degrees")
    assert "-67.38013505 deg" in table and "-2.564949357 (rapidity)" in table


@pytest.mark.parametrize(
    "form",
    [
        ["--quaternion", 0, 0, "-1e-3", "1e-3"],
        ["--matrix", "0,1,0; -1,0,0; 0,0,1"],
        ["--axis-angle", 0, 0, 2, "-90"],
        ["--rpy", 0, 0, "-180/2"],
        ["--vector-parameter", 0, 0, "-1"],
    ],
)
def test_a_rotation_in_any_form(form, cli):
    answer = json.loads(cli("solve", "--axes", "-z", "y", "-1,0,0", *form, "--degrees", "--json"))
    assert pytest.approx([90, 0, 0]) in [s["parameters"] for s in answer["solutions"]]


def test_lock_half_turns_and_the_unreachable(cli):
    locked = ["--axes", "euler", "--order", "extrinsic", "--quaternion", 0, 1, 0, 0]
    text = cli("solve", *locked, "--family", 30, "--degrees", "--json")
    (solution,) = json.loads(text, parse_constant=pytest.fail)["solutions"]
    assert np.abs(solution["parameters"]) == pytest.approx([30, 180, 150])
    assert float(solution["taus"][1]) == math.inf
    table = cli("solve", "--axes", "zy", "--rpy", 0.1, 0, 0)
    assert table.startswith("unreachable: these axes come no closer than 0.1 rad")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve"], "--quaternion"),
        (["solve", "--quaternion", 0, 0, 1], "--quaternion: expected 4 numbers"),
        (["solve", "--quaternion", 0, 0, "1/0", 1], "'1/0'"),
        (["solve", "--axes", "0 1", "1 0 0", "--rpy", 0, 0, 0], "axis 1: expected 3 numbers"),
        (["lorentz", "--matrix", "nan", *[0] * 8], "NaN"),
    ],
)
def test_bad_questions(arguments, words, cli):
    assert words in cli(*arguments, status=2)


def test_the_library_and_the_command_import_no_ros():
    script = (
        "import sys; from euler_decomp_ros import *; "
        "from euler_decomp_ros.cli import check, main, questions, track; "
        "assert not [m for m in sys.modules if m.startswith(('rclpy', 'rosidl')) or '_msgs' in m]"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
