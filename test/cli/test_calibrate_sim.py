"""Sweep a MuJoCo rig, calibrate it, and judge the result by MuJoCo's own kinematics."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

pytest.importorskip("mujoco", reason="the `sim` extra is not installed")

from euler_decomp_ros.gimbal.aiming.sweep import Sweep
from euler_decomp_ros.gimbal.config import build_config
from euler_decomp_ros.gimbal.config.parameter_file import ParameterFile
from euler_decomp_ros.gimbal.pipeline import Pipeline
from euler_decomp_ros.sim.hardware import Hardware
from euler_decomp_ros.sim.rig import SimulatedRig

STEP = 0.02
OFFSETS = np.array([0.02, -0.03, 0.01])


def worst_pointing(rig, parameters):
    """Degrees, apart from one heading, between where the payload is sent and where it goes."""
    errors = []
    for target in Rotation.from_rotvec(np.random.default_rng(0).uniform(-0.8, 0.8, (12, 3))):
        command = Pipeline(build_config(parameters)).accept(tuple(target.as_quat()), 10**9)
        reached = Rotation.from_quat(rig.payload(command.positions - OFFSETS).orientation)
        errors.append((reached * target.inv()).as_rotvec())
    errors = np.array(errors) - [0, 0, np.mean(errors, axis=0)[2]]
    return np.degrees(np.linalg.norm(errors, axis=1).max())


def test_the_fitted_file_points_a_crooked_rig(cli, tmp_path):
    config = build_config({"input.mounted_on": "payload"})
    flaws = {"axis_error": 0.026, "encoder_offsets": OFFSETS.tolist(), "imu_drift": 0.001}
    rig = SimulatedRig(config, hardware := Hardware(**flaws))
    sweep, rows = Sweep(config.rig, [0, 0, 0]), []
    for time in np.arange(0, 25, STEP):
        rig.advance(time)
        rig.command(command := sweep.positions(time))
        rows.append([time, *rig.imu().orientation, *rig.encoders(), *command])
    header = "time,qx,qy,qz,qw,yaw,pitch,roll,yaw_command,pitch_command,roll_command"
    np.savetxt(tmp_path / "run.csv", rows, delimiter=",", header=header, comments="")

    known = "--level-base", "--known-mount", 0, 0, 0
    cli("calibrate", tmp_path / "run.csv", "--output", tmp_path / "fitted.yaml", *known)
    fitted = ParameterFile(tmp_path / "fitted.yaml").for_node("/gimbal_node")
    assert fitted.pop("prediction.horizon") == pytest.approx(hardware.lag + STEP / 2, abs=0.003)
    assert worst_pointing(rig, {}) > 1.5 and worst_pointing(rig, fitted) < 0.05
