"""The joints between two links of a URDF."""

import difflib
import math
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from ...solver.axes import read_axis
from ...solver.checks import finite_array, shown
from ...solver.quaternion import IDENTITY, Quaternion, Vector, from_rpy, inverse, multiply, rotate

MAX_URDF_BYTES = 4 * 2**20


class UrdfJoint(NamedTuple):
    """A turning joint, with its axis in the base link."""

    name: str
    axis: Vector
    min_position: float
    max_position: float
    max_velocity: float


class UrdfChain(NamedTuple):
    """The turning joints from base to tip, and the tip's orientation with all at zero."""

    joints: list[UrdfJoint]
    payload: Quaternion
    warnings: list[str]


def read_chain(text: str, base_link: str, tip_link: str) -> UrdfChain:
    """Raises a ValueError that names the link or joint at fault."""
    tree = _Tree(text)
    up, down = tree.path_to_root(base_link, "base"), tree.path_to_root(tip_link, "tip")
    if tree.root_of(base_link, up) != tree.root_of(tip_link, down):
        raise ValueError(f"urdf.tip_link: '{tip_link}' is not connected to '{base_link}'")
    while up and down and up[-1] is down[-1]:
        up.pop(), down.pop()
    frame, joints, warnings = IDENTITY, [], []
    for joint in up:
        if joint.get("type") != "fixed":
            raise ValueError(
                f"urdf.base_link: expected '{base_link}' above '{tip_link}', "
                f"but it hangs from the joint '{joint.get('name')}'"
            )
        frame = multiply(frame, inverse(_origin(joint)))
    for joint in reversed(down):
        frame = multiply(frame, _origin(joint))
        if joint.get("type") != "fixed":
            joints.append(_turning_joint(joint, frame))
            if _numbers(joint, "limit", "velocity", "1") == [0]:
                warnings.append(f"{_label(joint)} has velocity 0, which is taken as no limit")
    if len(joints) not in (2, 3):
        raise ValueError(
            f"urdf.tip_link: expected 2 or 3 turning joints from '{base_link}' to '{tip_link}', "
            f"got {len(joints)}: {shown([joint.name for joint in joints])}"
        )
    return UrdfChain(joints, frame, warnings)


def only_chain(text: str) -> tuple[str, str]:
    """The base and tip links of a URDF that is a single chain."""
    tree = _Tree(text)
    tips = tree.links - {_link(joint, "parent") for joint in tree.above.values()}
    roots = tree.links - tree.above.keys()
    if len(roots) != 1 or len(tips) != 1:
        raise ValueError(
            "urdf.base_link, urdf.tip_link: the URDF is not one chain, so name both; "
            f"its links are {shown(sorted(tree.links))}"
        )
    return roots.pop(), tips.pop()


class _Tree:
    def __init__(self, text: str) -> None:
        if len(text) > MAX_URDF_BYTES:
            raise ValueError(f"robot_description: larger than the limit of {MAX_URDF_BYTES} bytes")
        try:
            robot = fromstring(text.lstrip("\ufeff \t\r\n"))
        except DefusedXmlException:
            raise ValueError("robot_description: XML entities are not allowed") from None
        except (ParseError, ValueError) as error:
            raise ValueError(f"robot_description: not valid XML: {error}") from None
        if robot.tag != "robot":
            raise ValueError(f"robot_description: expected <robot>, got {shown(robot.tag)}")
        if any("xacro" in child.tag for child in robot):
            raise ValueError("robot_description: this is a xacro file; expand it with xacro first")
        self.links = {link.get("name", "") for link in robot.findall("link")}
        self.above: dict[str, Element] = {}
        for joint in robot.findall("joint"):
            if self.above.setdefault(_link(joint, "child"), joint) is not joint:
                raise ValueError(f"{_label(joint)} gives '{_link(joint, 'child')}' a second parent")

    def path_to_root(self, link: str, end: str) -> list[Element]:
        if link not in self.links:
            close = difflib.get_close_matches(link[:100], sorted(self.links)[:2000], 1, 0)
            hint = f"; did you mean '{close[0]}'?" if close else ""
            raise ValueError(f"urdf.{end}_link: the URDF has no link {shown(link)}{hint}")
        path: list[Element] = []
        while link in self.above:
            if len(path) == len(self.above):
                raise ValueError(f"robot_description: the joints form a loop through '{link}'")
            path.append(self.above[link])
            link = _link(path[-1], "parent")
        return path

    @staticmethod
    def root_of(link: str, path: list[Element]) -> str:
        return _link(path[-1], "parent") if path else link


def _label(joint: Element) -> str:
    return f"robot_description: joint {shown(joint.get('name'))}"


def _link(joint: Element, end: str) -> str:
    element = joint.find(end)
    if element is None or not element.get("link"):
        raise ValueError(f"{_label(joint)} has no {end} link")
    return element.attrib["link"]


def _numbers(joint: Element, tag: str, attribute: str, default: str) -> list[float]:
    element = joint.find(tag)
    text = default if element is None else element.get(attribute, default)
    try:
        numbers = [float(word) for word in text.split()]
    except ValueError:
        numbers = []
    if len(numbers) != len(default.split()) or any(map(math.isnan, numbers)):
        raise ValueError(
            f"{_label(joint)}: expected {len(default.split())} number(s) in "
            f"<{tag} {attribute}>, got {shown(text)}"
        )
    return numbers


def _origin(joint: Element) -> Quaternion:
    rpy = _numbers(joint, "origin", "rpy", "0 0 0")
    return from_rpy(finite_array(rpy, (3,), f"{_label(joint)}: rpy").tolist())


def _turning_joint(joint: Element, frame: Quaternion) -> UrdfJoint:
    kind = "mimic" if joint.find("mimic") is not None else joint.get("type")
    if kind not in ("revolute", "continuous"):
        raise ValueError(f"{_label(joint)}: expected revolute, continuous or fixed, got {kind}")
    axis = read_axis(_numbers(joint, "axis", "xyz", "1 0 0"), f"{_label(joint)}: axis")
    low, high = -math.inf, math.inf
    if kind == "revolute":
        if joint.find("limit") is None:
            raise ValueError(f"{_label(joint)} is revolute but has no <limit>")
        (low,), (high,) = (_numbers(joint, "limit", end, "0") for end in ("lower", "upper"))
    (speed,) = _numbers(joint, "limit", "velocity", "inf")
    return UrdfJoint(
        joint.get("name", ""), rotate(frame, axis.tolist()), low, high, speed or math.inf
    )
