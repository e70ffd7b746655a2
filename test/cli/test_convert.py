"""From angles about some axes to angles about others: one rotation, or a log."""

import json

import numpy as np
import pytest
from written import ANGLES, MOTION, TIMES, save, table

from oracle import CANTED, X, Z, compose, distance


def converted(cli, tmp_path, text, *options):
    cli("solve", "--file", save(tmp_path, text), "--output", tmp_path / "out.csv", *options)
    rows = [line.split(",") for line in (tmp_path / "out.csv").read_text().splitlines()[1:]]
    return np.array([row[:-1] for row in rows], dtype=float), [row[-1] for row in rows]


def test_one_rotation(cli):
    source = ["--angles", 10, "-20", 30, "--from-axes", "z", "0 1 -1/2", "x"]
    text = cli("solve", *source, "--from-order=extrinsic", "--axes=zxz", "--degrees", "--json")
    wanted = compose(CANTED, np.radians([10, -20, 30]), "extrinsic")
    for solution in json.loads(text)["solutions"]:
        assert distance(compose([Z, X, Z], np.radians(solution["parameters"])), wanted) < 1e-13
    assert "go together" in cli("solve", "--angles", 1, 2, 3, status=2)


def test_a_log_there_and_back(cli, tmp_path):
    text = table("t,yaw,pitch,roll", TIMES, ANGLES)
    rows, statuses = converted(cli, tmp_path, text, "--angle-unit=rad", "--axes=zxz", "--degrees")
    np.testing.assert_allclose(rows[:, 0], TIMES)
    assert distance(compose([Z, X, Z], np.radians(rows[:, 1:])), MOTION).max() < 1e-13
    assert set(statuses) == {"regular"} and rows[0, 2] > 0
    text = (tmp_path / "out.csv").read_text()
    rows, _ = converted(cli, tmp_path, text, "--columns=2,3,4", "--angle-order=zxz")
    np.testing.assert_allclose(rows[:, 1:], ANGLES, atol=1e-12)


def test_a_log_stays_continuous_through_lock_and_past_half_a_turn(cli, tmp_path):
    angles = np.array([[150, 70, 5], [175, 80, 5], [175, 90, 5], [200, 100, 5]])
    text = table("t,yaw_deg,pitch_deg,roll_deg", range(4), angles)
    rows, statuses = converted(cli, tmp_path, text, "--degrees")
    np.testing.assert_allclose(rows[:, 1:], angles, atol=1e-9)
    assert statuses[2] == "gimbal_lock"
    assert converted(cli, tmp_path, text, "--axes=zy")[1][0] == "unreachable"


@pytest.mark.parametrize("axes", ["bryan", "iwasawa"])
def test_a_large_boost(axes, cli):
    def boost(rapidity):
        return "--sl2-matrix", np.exp(rapidity / 2), 0, 0, np.exp(-rapidity / 2)

    table = cli("lorentz", "--axes", axes, *boost(24))
    assert table.startswith("regular") and " 24 (rapidity)" in table
    assert "precision ran out" in cli("lorentz", "--axes", axes, *boost(40), status=2)


def test_tables_name_the_axes(cli):
    text = cli("solve", "--axes", "-z", "0 3 4", "x", "--rpy", 0, 0, 1)
    assert all(f"\n  {axis} " in text for axis in ("1: -z", "2: (0 0.6 0.8)", "3: x"))
    assert "3: (1 0 1)  null_rotation" in cli("lorentz", "--axes=iwasawa", "--sl2-matrix=1,1,2,3")
