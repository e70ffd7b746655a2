"""Every setting, declared once. The node, the command line and the docs' table follow this."""

import difflib
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...solver.axes import read_axis
from ...solver.checks import finite_array, number_within, parse_number, parse_numbers, shown
from ..tracking.tracker import LOCK_TOLERANCE, LOCK_ZONE, TIMEOUT

DEFAULT_AXES = {"yaw": "z", "pitch": "y", "roll": "x"}
MAX_ANGLE = 1e6
_ROS_OWN = re.compile(r"use_sim_time|start_type_description_service|qos_overrides\..*")


class Type(NamedTuple):
    """How a value is described, and the check that returns it in its standard form."""

    label: str
    read: Callable[[Any, str], Any]


@dataclass(frozen=True)
class Setting:
    """One parameter. `<joint>` in a name stands for each joint."""

    name: str
    type: Type
    default: Any
    description: str
    live: bool = False
    """It may change while the node runs."""
    of_rig: bool = False
    """Its value may depend on a URDF."""

    def read(self, given: Mapping[str, Any]) -> Any:
        """The checked value in `given`, or the default."""
        value = given.get(self.name)
        return self.default if value is None else self.type.read(value, self.name)


def _refuse(name: str, expected: str, value: Any) -> ValueError:
    hint = ""
    if any(isinstance(v, bool) for v in (value if isinstance(value, list) else [value])):
        hint = " (YAML reads an unquoted y, n, on or off as true or false)"
    return ValueError(f"{name}: expected {expected}, got {shown(value)}{hint}")


def _number(low: float, high: float, label: str = "") -> Type:
    def read(value: Any, name: str) -> float:
        if isinstance(value, bool):
            raise _refuse(name, "a number", value)
        try:
            value = parse_number(value) if isinstance(value, str) else value
        except ValueError:
            raise _refuse(name, "a number", value) from None
        return number_within(value, low, high, name)

    return Type(label or f"number, {low:g} to {high:g}", read)


def _limit(none: float) -> Type:
    def read(value: Any, name: str) -> float:
        if isinstance(value, str) and value.lower() in ("none", "null", "~"):
            return none
        return _number(-math.inf, math.inf).read(value, name)

    return Type("number", read)


def _numbers(count: int | None) -> Type:
    def read(value: Any, name: str) -> list[float]:
        try:
            value = parse_numbers(value) if isinstance(value, str) else list(value)
        except (TypeError, ValueError):
            raise _refuse(name, "a list of numbers", value) from None
        numbers = [_number(-MAX_ANGLE, MAX_ANGLE).read(item, name) for item in value]
        return finite_array(numbers, (count or len(numbers),), name).tolist()

    return Type(f"{count} numbers" if count else "one number a joint", read)


def _choice(*options: str) -> Type:
    def read(value: Any, name: str) -> str:
        if not isinstance(value, str) or value.strip().lower() not in options:
            raise _refuse(name, f"one of {', '.join(options)}", value)
        return value.strip().lower()

    return Type(", ".join(options), read)


def _read_text(value: Any, name: str) -> str:
    if not isinstance(value, str):
        raise _refuse(name, "text (quote it)", value)
    return value.strip()


def _read_topic(value: Any, name: str) -> str:
    topic, word = _read_text(value, name), r"[A-Za-z_]\w*"
    if len(topic) > 200 or not re.fullmatch(rf"(~/|/)?{word}(/{word})*", topic, re.ASCII):
        raise _refuse(name, "a ROS topic name such as imu/data", value)
    return topic


def _read_flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"{name}: expected true or false, got {shown(value)}")
    return value


def _read_axis(value: Any, name: str) -> list[float]:
    if value is True:  # what ROS's YAML reader makes of an unquoted y
        value = "y"
    elif not isinstance(value, str):
        value = _numbers(3).read(value, name)
    return read_axis(value, name).tolist()


def _read_joints(value: Any, name: str) -> list[str]:
    if not isinstance(value, (list, tuple)) or not all(isinstance(v, str) and v for v in value):
        raise _refuse(name, "a list of names", value)
    if len(value) not in (2, 3) or len(set(value)) != len(value):
        raise _refuse(name, "2 or 3 different names", value)
    return list(value)


_TEXT, _TOPIC, _AXIS = (
    Type("text", _read_text),
    Type("topic", _read_topic),
    Type("axis", _read_axis),
)
_ZEROS = [0.0, 0.0, 0.0]
_LOCK_ANGLE = _number(0, math.pi / 2, "number, 0 to π/2")

# fmt: off
SETTINGS = (
    Setting("joints", Type("2 or 3 names", _read_joints), list(DEFAULT_AXES),
            "The joints, from base to tip.", of_rig=True),
    Setting("axes.<joint>", _AXIS, None,
            "The axis in the base frame with all joints at zero. For yaw, pitch and roll the "
            "defaults are z, y and x.", of_rig=True),
    Setting("limits.<joint>.min_position", _limit(-math.inf), -math.inf,
            "The lowest command, in radians.", of_rig=True),
    Setting("limits.<joint>.max_position", _limit(math.inf), math.inf,
            "The highest command, in radians.", of_rig=True),
    Setting("limits.<joint>.max_velocity", _limit(math.inf), math.inf,
            "The top speed, in rad/s.", live=True, of_rig=True),
    Setting("urdf.base_link", _TEXT, "",
            "With urdf.tip_link: take the joints, axes, limits and payload_rpy from "
            "robot_description. Explicit settings win."),
    Setting("urdf.tip_link", _TEXT, "", "The link that carries the payload."),
    Setting("robot_description", _TEXT, "",
            "The URDF. If empty, it is read from the latched topic robot_description."),
    Setting("initial_positions", _numbers(None), None,
            "Where the joints start; by default zeros, moved inside the limits. Positions heard "
            "on joint_states before the first command replace these.", of_rig=True),
    Setting("startup_wait", _number(0, 60), 0.5,
            "Seconds to listen for joint_states before taking input, from when the input's "
            "publisher is found. Eight times as long while there is none, or if joint_states has "
            "one. The wait ends once every joint is heard."),
    Setting("payload_rpy", _numbers(3), _ZEROS,
            "P: the payload frame with all joints at zero.", of_rig=True),
    Setting("boresight", _AXIS, [1.0, 0.0, 0.0],
            "The direction that a two-joint rig aims, in the payload frame."),
    Setting("mode", _choice("follow", "stabilize"), "follow",
            "follow: the payload copies the body. stabilize: it holds the target while the body "
            "moves.", live=True),
    Setting("stabilize.follow_heading", Type("true, false", _read_flag), False,
            "The target turns with the body's heading."),
    Setting("input.type", _choice("imu", "quaternion", "pose", "odometry", "tf"), "imu",
            "Imu, QuaternionStamped, PoseStamped, Odometry, or /tf with /tf_static."),
    Setting("input.topic", _TOPIC, "imu/data", "Where orientation arrives; unused for tf."),
    Setting("input.parent_frame", _TEXT, "", "For tf: the reference frame."),
    Setting("input.child_frame", _TEXT, "", "For tf: the frame whose orientation is read."),
    Setting("input.mount_rpy", _numbers(3), _ZEROS, "M: the sensor's orientation in the body."),
    Setting("input.world_frame", _choice("enu", "ned"), "enu",
            "The world frame in which the sensor reports."),
    Setting("input.timeout", _number(0.001, math.inf, "number, at least 0.001"), TIMEOUT,
            "Seconds of silence that count as stale. A longer gap between stamps counts as one "
            "ordinary step."),
    Setting("lock.tolerance", _LOCK_ANGLE, LOCK_TOLERANCE,
            "Radians of error that may be spent at lock to keep the first joint still.", live=True),
    Setting("lock.zone", _LOCK_ANGLE, LOCK_ZONE,
            "The first and last axes are locked within this many radians of parallel.", live=True),
    Setting("output.type", _choice("joint_state", "position_array", "trajectory"), "joint_state",
            "JointState, Float64MultiArray or JointTrajectory."),
    Setting("output.topic", _TOPIC, "~/joint_commands", "Where commands go."),
    Setting("output.rate", _number(0, 10000), 0.0,
            "0: one command an input, with its stamp. Otherwise commands a second, moving toward "
            "the latest input."),
    Setting("output.time_from_start", _number(0.001, 10), 0.02,
            "For trajectory: the least time, in seconds, given to reach a command. More is given "
            "where the time step or max_velocity calls for it."),
    Setting("hardware_id", _TEXT, "",
            "Names the rig in /diagnostics; by default the node's full name."),
)
# fmt: on


def settings_for(joints: Sequence[str]) -> list[Setting]:
    """`SETTINGS`, with those that name a joint written out for each of `joints`."""
    return [
        replace(setting, name=setting.name.replace("<joint>", joint))
        for setting in SETTINGS
        for joint in (joints if "<joint>" in setting.name else [""])
    ]


def unknown_settings(names: Iterable[str], joints: Sequence[str]) -> list[str]:
    """A warning, with the nearest real name, for each name that is no setting."""
    known = [setting.name for setting in settings_for(joints)]
    return [
        f"unknown parameter {shown(name)} is ignored; "
        f"did you mean '{difflib.get_close_matches(name[:100], known, 1, 0)[0]}'?"
        for name in [n for n in names if n not in known and not _ROS_OWN.fullmatch(n)][:50]
    ]
