"""The simulated rig's own parameters, whose names begin with `sim.`."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from ..gimbal.config import Config, build_config
from ..gimbal.config.value_types import FLAG, number
from .hardware import Hardware
from .motions import Rocking

_RATE = number(0, 2000)
_OWN = {
    "imu_rate": (_RATE, 100.0),
    "encoder_rate": (_RATE, 100.0),
    "rocking.amplitude": (number(0, 3.15), 0.0),
    "rocking.frequency": (number(0, 20), 1.0),
    "rocking.speed": (number(-100, 100), 0.0),
    "publish_tf": (FLAG, False),
}


@dataclass(frozen=True)
class Options:
    """The gimbal's configuration, and the rig and the world that are made up around it."""

    config: Config
    hardware: Hardware
    rocking: Rocking
    imu_rate: float
    encoder_rate: float
    publish_tf: bool


def read_options(given: Mapping[str, Any]) -> Options:
    """Check flat, dotted parameters. Raises a ValueError that begins with the parameter's name."""
    config = build_config({name: v for name, v in given.items() if not name.startswith("sim.")})
    rest = {name[4:]: v for name, v in given.items() if name.startswith("sim.") and v is not None}
    rest.setdefault("publish_tf", config.settings.mode == "look_at")
    own = {
        name: kind.read(rest.pop(name, default), f"sim.{name}")
        for name, (kind, default) in _OWN.items()
    }
    rocking = Rocking(*(own.pop(f"rocking.{entry.name}") for entry in fields(Rocking)))
    return Options(config, read_hardware(rest, _OWN), rocking, **own)


def read_hardware(given: Mapping[str, Any], others: Iterable[str] = ()) -> Hardware:
    """From values, or text that spells them, by field. A wrong name may be meant for `others`."""
    known = [entry.name for entry in fields(Hardware)]
    for name in given.keys() - set(known):
        (nearest,) = difflib.get_close_matches(name[:100], [*known, *others], 1, 0)
        raise ValueError(f"sim.{name}: there is no such parameter; did you mean sim.{nearest}?")
    return Hardware(**given)
