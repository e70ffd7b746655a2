"""The joints between two links of a URDF."""

import difflib
import math
import re
from itertools import takewhile
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ...solver.checks import shown
from ...solver.quaternion import IDENTITY, Quaternion, Vector, angle_between, multiply, rotate
from .urdf_joints import TURNING, Pose, UrdfJoint, label, read_origin, read_turning_joint
from .urdf_xml import MAX_URDF_BYTES, parse_robot

__all__ = ["MAX_URDF_BYTES", "UrdfChain", "UrdfJoint", "limited_joints", "only_chain", "read_chain"]

_LEANING = math.radians(10)
_PAYLOAD_NAMES = ("(rgb|color).*optical", "optical", "cam", "head|tilt|gimbal")
"""Names of links that tend to be aimed, the likeliest first."""


class UrdfChain(NamedTuple):
    """The turning joints from base to tip, and the tip's pose with all at zero."""

    joints: list[UrdfJoint]
    payload: Quaternion
    warnings: list[str]
    payload_xyz: Vector = (0.0, 0.0, 0.0)


def read_chain(text: str, base_link: str, tip_link: str) -> UrdfChain:
    """Raises a ValueError that names the link or joint at fault."""
    tree = _Tree(text)
    try:
        return tree.chain(base_link, tip_link)
    except ValueError:
        tree.refuse_xacro()
        raise


def only_chain(text: str) -> tuple[str, str]:
    """The base and tip links of a URDF that is a single chain."""
    tree = _Tree(text)
    tips = tree.links - {_link(joint, "parent") for joint in tree.above.values()}
    roots = tree.links - tree.above.keys()
    if len(roots) == 1 and len(tips) == 1:
        return roots.pop(), tips.pop()
    tree.refuse_xacro()
    raise ValueError(
        "urdf.base_link, urdf.tip_link: the URDF is not one chain, so name both"
        + (tree.likely_links() or f"; its links are {shown(sorted(tree.links))}")
    )


def limited_joints(text: str) -> list[str]:
    """The names of the turning joints that have a <limit>."""
    return [
        joint.get("name", "")
        for joint in parse_robot(text).findall("joint")
        if joint.get("type") in TURNING and joint.find("limit") is not None
    ]


class _Tree:
    def __init__(self, text: str) -> None:
        self.robot = parse_robot(text)
        self.has_xacro = any(child.tag.startswith("xacro_") for child in self.robot.iter())
        self.links = {link.get("name", "") for link in self.robot.findall("link")}
        self.above: dict[str, Element] = {}
        for joint in self.robot.findall("joint"):
            if self.above.setdefault(_link(joint, "child"), joint) is not joint:
                raise ValueError(f"{label(joint)} gives '{_link(joint, 'child')}' a second parent")

    def refuse_xacro(self) -> None:
        if self.has_xacro:
            raise ValueError("robot_description: this is a xacro file; expand it with xacro first")

    def chain(self, base: str, tip: str) -> UrdfChain:
        up, down = self._path_to_root(base, "base"), self._path_to_root(tip, "tip")
        if _top(base, up) != _top(tip, down):
            raise ValueError(f"urdf.tip_link: '{tip}' is not connected to '{base}'")
        warnings = _leaning_base(base, up)
        while up and down and up[-1] is down[-1]:
            up.pop(), down.pop()
        self._check_joints(base, tip, up, down)
        pose, joints = Pose(), []
        for joint in up:
            pose = pose.then(read_origin(joint).inverted())
        for joint in reversed(down):
            pose = pose.then(read_origin(joint))
            if _moves(joint):
                joints.append(read_turning_joint(self.robot, joint, pose, warnings))
        if self.robot.get("version", "1.0") == "1.0":
            warnings += [
                f'{label(joint)} has quat_xyzw, which ROS ignores without <robot version="1.1">'
                for joint in up + down
                if joint.find("origin[@quat_xyzw]") is not None
            ]
        if self.has_xacro:
            warnings.append("robot_description: its xacro tags are ignored; expand it with xacro")
        return UrdfChain(joints, pose.rotation, warnings, pose.position)

    def likely_links(self) -> str:
        """The end of a message that suggests a base and a tip, if a link looks like a payload."""
        for pattern in _PAYLOAD_NAMES:
            tips = [link for link in self.links if re.search(pattern, link[:200], re.IGNORECASE)]
            paths = {tip: self._path_to_root(tip, "tip") for tip in sorted(tips)[:100]}
            # A head has fewer joints below it than a hand, and its payload is its last link.
            for tip in sorted(paths, key=lambda t: (sum(map(_moves, paths[t])), -len(paths[t]))):
                if base := _likely_base(tip, paths[tip]):
                    return f", such as '{base}' and '{tip}'"
        return ""

    def _check_joints(self, base: str, tip: str, up: list[Element], down: list[Element]) -> None:
        for joint in filter(_moves, up):
            raise ValueError(
                f"urdf.base_link: expected '{base}' above '{tip}', "
                f"but it hangs from the joint '{joint.get('name')}'"
            )
        likely = _likely_base(tip, self._path_to_root(tip, "tip"))
        hint = f"; try '{likely}' as the base link" if likely else ""
        moving = [joint for joint in reversed(down) if _moves(joint)]
        for joint in moving:
            if _kind(joint) not in TURNING:
                raise ValueError(
                    f"{label(joint)}: expected revolute, continuous or fixed, "
                    f"got {_kind(joint)}{hint}"
                )
        if len(moving) not in (2, 3):
            raise ValueError(
                f"urdf.tip_link: expected 2 or 3 turning joints from '{base}' to '{tip}', "
                f"got {len(moving)}: {shown([joint.get('name') for joint in moving])}{hint}"
            )

    def _path_to_root(self, link: str, end: str) -> list[Element]:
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


def _likely_base(tip: str, path: list[Element]) -> str:
    """The link above the two or three turning joints nearest the tip, or "" if there are fewer."""
    moving = [index for index, joint in enumerate(path) if _moves(joint)]
    turning = list(takewhile(lambda index: _kind(path[index]) in TURNING, moving))[:3]
    if len(turning) < 2:
        return ""
    nearest, above = _top(tip, path[: turning[-1] + 1]), path[turning[-1] + 1 :]
    return _upright_link(nearest, above) or nearest


def _leaning_base(base: str, path: list[Element]) -> list[str]:
    """A warning if the base's z axis is not the root link's, which ROS takes to be up."""
    lean = math.acos(min(max(rotate(_in_root(path)[0], (0, 0, 1))[2], -1), 1))
    if lean < _LEANING:
        return []
    upright = _upright_link(base, path)
    cure = f"use '{upright}'" if upright else "add an upright link beside it, and use that"
    return [
        f"urdf.base_link: '{base}' is not z-up: it leans {math.degrees(lean):.0f} deg in "
        f"'{_top(base, path)}', and the rig takes its z for up; {cure}"
    ]


def _upright_link(link: str, path: list[Element]) -> str:
    """`link`, or the nearest that it is fixed below, that is turned as the root is; or ""."""
    fixed = len(list(takewhile(lambda joint: not _moves(joint), path)))
    for count, rotation in enumerate(_in_root(path)[: fixed + 1]):
        if angle_between(rotation, IDENTITY) < _LEANING:
            return _top(link, path[:count])
    return ""


def _in_root(path: list[Element]) -> list[Quaternion]:
    """The orientation in the root of each link on a path to it, with all joints at zero."""
    rotations = [IDENTITY]
    for joint in reversed(path):
        rotations.append(multiply(rotations[-1], read_origin(joint).rotation))
    return rotations[::-1]


def _top(link: str, path: list[Element]) -> str:
    return _link(path[-1], "parent") if path else link


def _moves(joint: Element) -> bool:
    return joint.get("type") != "fixed"


def _kind(joint: Element) -> str | None:
    return "mimic" if joint.find("mimic") is not None else joint.get("type")


def _link(joint: Element, end: str) -> str:
    element = joint.find(end)
    if element is None or not element.get("link"):
        raise ValueError(f"{label(joint)} has no {end} link")
    return element.attrib["link"]
