"""Where a rig's axes and payload are, from its parameters, or from MuJoCo's reading of its URDF."""

import math
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element, SubElement, tostring

import mujoco
import numpy as np

from ..gimbal.config import Config
from ..gimbal.config.urdf_xml import parse_robot
from .hardware import Hardware
from .poses import conjugate, product, rotated, rpy_quat, to_quat, turn_quat

_BODY_IN_OPTICAL = rpy_quat((math.pi / 2, -math.pi / 2, 0.0))


@dataclass(frozen=True)
class Geometry:
    """A rig in its base frame with all joints at zero. Lengths are in metres."""

    axes: np.ndarray
    """Unit vectors, of shape (joints, 3)."""
    origins: np.ndarray
    """A point on each axis, of shape (joints, 3)."""
    payload_position: np.ndarray
    payload_quat: np.ndarray
    tip_quat: np.ndarray
    """The URDF's tip link, where that is turned otherwise than the payload frame."""


def nominal_geometry(config: Config) -> Geometry:
    """The rig as described. As in the node, explicit settings win over a URDF."""
    settings, joints = config.settings, config.rig.joints
    stated = Geometry(
        _units(np.array([settings.axes[joint] for joint in joints]), "axes"),
        np.array([settings.origins[joint] for joint in joints]),
        np.array(settings.payload_xyz),
        rpy_quat(settings.payload_rpy),
        rpy_quat(settings.payload_rpy),
    )
    if not settings.urdf.base_link:
        return stated
    read = urdf_geometry(
        settings.robot_description, settings.urdf.base_link, settings.urdf.tip_link
    )

    def given(group: str) -> list[list[bool]]:
        return [[f"{group}.{joint}" in config.given] for joint in joints]

    # A two-joint rig takes the x-forward frame that goes with an optical tip as its payload frame.
    frames = read.tip_quat, product(read.tip_quat, _BODY_IN_OPTICAL)
    payload = max(frames, key=lambda quat: abs(quat @ stated.payload_quat))
    return Geometry(
        np.where(given("axes"), stated.axes, read.axes),
        np.where(given("origins"), stated.origins, read.origins),
        (stated if "payload_xyz" in config.given else read).payload_position,
        stated.payload_quat if "payload_rpy" in config.given else payload,
        read.tip_quat,
    )


def true_geometry(nominal: Geometry, hardware: Hardware, random: np.random.Generator) -> Geometry:
    """The rig as built: with `hardware.axes`, each tilted by `hardware.axis_error`."""
    axes = np.reshape(hardware.for_joints("axes", nominal.axes.ravel().tolist()), (-1, 3))
    axes = _units(axes, "sim.axes")
    tilts = hardware.axis_error * _units(np.cross(axes, random.normal(size=axes.shape)), "tilts")
    return replace(nominal, axes=np.array([rotated(turn_quat(t), a) for t, a in zip(tilts, axes)]))


def urdf_geometry(text: str, base_link: str, tip_link: str) -> Geometry:
    """The turning joints between two links, by MuJoCo's kinematics."""
    model = _urdf_model(parse_robot(text), (base_link, tip_link))
    data = mujoco.MjData(model)
    mujoco.mj_kinematics(model, data)
    base, tip = data.body(base_link), data.body(tip_link)
    chain, above_base = _joints_above(model, tip.id), _joints_above(model, base.id)
    chain = [joint for joint in chain if joint not in above_base]
    into_base = conjugate(base.xquat)
    return Geometry(
        np.array([rotated(into_base, data.xaxis[joint]) for joint in chain]),
        np.array([rotated(into_base, data.xanchor[joint] - base.xpos) for joint in chain]),
        rotated(into_base, tip.xpos - base.xpos),
        product(into_base, tip.xquat),
        product(into_base, tip.xquat),
    )


def _urdf_model(robot: Element, ends: tuple[str, str]) -> mujoco.MjModel:
    """The bare joints that lead to `ends`. MuJoCo would want the meshes, and sound inertias."""
    above = {_link(joint, "child"): joint for joint in robot.findall("joint")}
    links: set[str] = set()
    for link in ends:
        while link not in links:
            links.add(link)
            link = _link(above[link], "parent") if link in above else link
    bare, quats = Element("robot", name="rig"), {}
    for link in sorted(links):
        SubElement(bare, "link", name=link)
        if (joint := above.get(link)) is not None:
            kind = "continuous" if joint.get("type") in ("revolute", "continuous") else "fixed"
            copy = SubElement(bare, "joint", name=link, type=kind)
            for tag in ("parent", "child", "origin", "axis"):
                copy.extend(joint.findall(tag)[:1])
            if (origin := joint.find("origin")) is not None and origin.get("quat_xyzw"):
                quats[link] = to_quat([float(n) for n in origin.attrib["quat_xyzw"].split()])
    spec = mujoco.MjSpec.from_string(tostring(bare, encoding="unicode"))
    for link, quat in quats.items():  # MuJoCo reads only rpy
        spec.body(link).quat = quat
    spec.compiler.fusestatic = False
    spec.compiler.boundmass = spec.compiler.boundinertia = 1e-3
    return spec.compile()


def _link(joint: Element, end: str) -> str:
    return next((element.get("link", "") for element in joint.findall(end)), "")


def _joints_above(model: mujoco.MjModel, body: int) -> list[int]:
    """From the root down."""
    if not body:
        return []
    own = [int(model.body_jntadr[body])] if model.body_jntnum[body] else []
    return _joints_above(model, model.body_parentid[body]) + own


def _units(vectors: np.ndarray, name: str) -> np.ndarray:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    if not lengths.all():
        raise ValueError(f"{name}: expected directions, got a zero vector")
    return vectors / lengths
