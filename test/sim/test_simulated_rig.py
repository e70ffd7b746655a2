"""The judge is itself judged: by SciPy's rotations, and by mechanics worked out by hand."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

pytest.importorskip("mujoco", reason="the `sim` extra is not installed")

from euler_decomp_ros.gimbal.config import build_config
from euler_decomp_ros.gimbal.config.urdf import only_chain
from euler_decomp_ros.sim.hardware import Hardware
from euler_decomp_ros.sim.motions import Rocking
from euler_decomp_ros.sim.poses import Pose
from euler_decomp_ros.sim.rig import SimulatedRig
from oracle import ROOT, shared

EXACT = {"imu_noise": 0, "gyro_noise": 0}


def make(parameters=(), motion=lambda time: Pose(), **hardware):
    return SimulatedRig(build_config(dict(parameters)), Hardware(**hardware), motion)


def from_urdf(text, base, tip, **more):
    return make({"robot_description": text, "urdf.base_link": base, "urdf.tip_link": tip, **more})


def apart(quaternion, rotation):
    return (Rotation.from_quat(quaternion).inv() * rotation).magnitude()


def test_the_payload_is_where_skewed_offset_axes_put_it(rng):
    axes, origins = rng.normal(size=(3, 3)), rng.normal(size=(3, 3)) / 10
    rpy, xyz, angles = rng.normal(size=(3, 3))
    parameters = {"payload_rpy": rpy.tolist(), "payload_xyz": xyz.tolist()}
    for joint, axis, origin in zip(("yaw", "pitch", "roll"), axes, origins):
        parameters |= {f"axes.{joint}": axis.tolist(), f"origins.{joint}": origin.tolist()}
    pose = make(parameters).payload(angles)
    turn = Rotation.from_euler("xyz", rpy)
    for axis, origin, angle in reversed(list(zip(axes, origins, angles))):
        joint = Rotation.from_rotvec(angle * axis / np.linalg.norm(axis))
        turn, xyz = joint * turn, origin + joint.apply(xyz - origin)
    assert apart(pose.orientation, turn) < 1e-12
    np.testing.assert_allclose(pose.position, xyz, atol=1e-12)
    np.testing.assert_allclose(pose.seen(xyz + turn.apply([1, 2, 3])), [1, 2, 3])


def test_a_urdf_is_read_by_mujoco_and_explicit_settings_win():
    text = (ROOT / "config/gimbal.urdf").read_text()
    rig = from_urdf(text, "base_link", "camera", **{"axes.roll": "-x"})
    np.testing.assert_allclose(rig.geometry.axes, [[0, 0, 1], [0, 1, 0], [-1, 0, 0]])
    np.testing.assert_allclose(rig.payload().position, [0, 0, 0.2])


def test_a_wrist_is_cut_from_an_arm_whose_meshes_are_absent():
    text = shared("j2n6s300_standalone.urdf").read_text()
    rig = from_urdf(text, "j2n6s300_link_3", "j2n6s300_end_effector")
    expected = [[0, -1, 0], [0, -0.5, -0.866025], [0, -1, 0]]
    np.testing.assert_allclose(rig.geometry.axes, expected, atol=1e-6)
    assert rig.payload().angle_to((0.5, -0.5, -0.5, -0.5)) < 1e-6


@pytest.mark.parametrize(
    "name", ["optical.urdf", "optical_portrait.urdf", "quaternion_origin.urdf"]
)
def test_mujoco_reads_awkward_urdfs_as_the_node_does(name):
    text = shared(f"../inputs/{name}").read_text()
    rig = from_urdf(text, *only_chain(text))
    np.testing.assert_allclose(rig.geometry.axes, rig.config.rig.axes, atol=1e-6)
    assert rig.payload().angle_to(rig.config.payload) < 1e-6
    if "optical" in name:
        np.testing.assert_allclose(rig.tip().direction((0, 0, 1)), rig.config.sight, atol=1e-6)


def test_the_joints_trail_a_ramp_by_the_stated_lag():
    rig = make()
    for tick in range(100):
        rig.command([tick / 100, 0, 0])
        rig.advance((tick + 1) / 100)
    assert 1.0 - rig.joints()[0] == pytest.approx(rig.hardware.lag + 0.005, abs=0.0012)


def test_a_far_command_comes_late_and_gets_finite_torque():
    rig = make(delay=0.023, max_torque=0.1)
    rig.command([3, 0, 0])
    rig.advance(0.023)
    assert rig.joints()[0] == pytest.approx(0, abs=1e-12)
    rig.advance(0.223)
    assert rig.joints()[0] == pytest.approx(0.5 * (0.1 / 0.004) * 0.2**2, rel=0.02)


def test_a_timed_command_is_a_ramp():
    rig = make()
    rig.command([1, 0, 0], 2.0)
    rig.advance(1.0 + rig.hardware.lag)
    assert rig.joints()[0] == pytest.approx(0.5, abs=0.002)


def test_a_hard_stop_lies_beyond_the_limit():
    rig = make({"limits.yaw.max_position": 0.5})
    rig.command([2, 0, 0])
    rig.advance(1.0)
    assert rig.joints()[0] == pytest.approx(0.6, abs=0.005)


def test_a_payload_with_no_motors_keeps_still_as_the_base_rocks():
    rig = make(motion=Rocking(), max_torque=0, rotor_inertia=1e-6)
    rig.advance(1.3)
    assert rig.base().angle_to(Rocking()(1.3).orientation) < 1e-9
    assert rig.payload().angle_to((0, 0, 0, 1)) < 0.05 * rig.base().angle_to((0, 0, 0, 1))


def test_an_imbalance_sags_by_its_torque_over_the_stiffness():
    rig = make(imbalance=0.1)
    rig.advance(1.0)
    stiffness = (0.004 + 0.1 * 0.1**2) * (math.tau * 12) ** 2
    assert rig.joints()[1] == pytest.approx(0.1 * 9.81 * 0.1 / stiffness, rel=0.01)


def test_servos_believe_their_encoders():
    rig = make(encoder_offsets=[0.03, 0, -0.02], encoder_resolution=0.004)
    rig.command([0.101, 0.2, 0.3])
    rig.advance(1.0)
    np.testing.assert_allclose(rig.joints(), [0.071, 0.2, 0.32], atol=1e-6)
    np.testing.assert_allclose(rig.encoders(), [0.1, 0.2, 0.3])


def test_the_imu_has_its_mount_world_delay_and_gyro():
    motion, mount = Rocking(speed=2.0), Rotation.from_euler("xyz", [3, 0.2, 0.1])
    parameters = {"input.world_frame": "ned", "input.mount_rpy": [3, 0.2, 0.1]}
    rig = make(parameters, motion, imu_delay=0.023, **EXACT)
    rig.advance(1.5)
    then, next_ = (Rotation.from_quat(motion(t).orientation) * mount for t in (1.477, 1.4771))
    ned = Rotation.from_matrix([[0, 1, 0], [1, 0, 0], [0, 0, -1]])
    reading = rig.imu()
    assert apart(reading.orientation, ned * then) < 2e-5
    rate = (then.inv() * next_).as_rotvec() / 1e-4
    np.testing.assert_allclose(reading.angular_velocity, rate, atol=0.02)
    np.testing.assert_allclose(rig.base().position, [3, 0, 0], atol=1e-9)


def test_an_imu_on_the_payload_has_the_stated_noise():
    rig = make({"input.mounted_on": "payload"}, start_positions=[1, 0, 0], imu_noise=0.01)
    errors = Rotation.from_euler("z", -1) * Rotation([rig.imu().orientation for _ in range(500)])
    np.testing.assert_allclose(np.sqrt(np.mean(errors.as_rotvec() ** 2, 0)), 0.01, rtol=0.15)


def test_true_axes_are_tilted_by_the_stated_angle():
    axes = make(axis_error=0.03, axes=[0, 0, 2, 0, -1, 0, 1, 0, 0]).geometry.axes
    np.testing.assert_allclose([axes[0, 2], -axes[1, 1], axes[2, 0]], math.cos(0.03))


@pytest.mark.parametrize(
    "bad", [{"delay": -1}, {"inertia": math.nan}, {"encoder_offsets": [1]}, {"axes": [0] * 9}]
)
def test_bad_hardware_is_named(bad):
    with pytest.raises(ValueError, match=f"sim.{next(iter(bad))}"):
        make(**bad)
