"""Keeps each released module importable by its released path."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "gimbal.box_fit": "gimbal.tracking.box_fit",
    "gimbal.frames": "gimbal.aiming.frames",
    "gimbal.messages": "gimbal.sensing.messages",
    "gimbal.pacing": "gimbal.tracking.pacing",
    "gimbal.parameter_file": "gimbal.config.parameter_file",
    "gimbal.planner": "gimbal.tracking.planner",
    "gimbal.settings": "gimbal.config.settings",
    "gimbal.step_clock": "gimbal.sensing.step_clock",
    "gimbal.text_files": "gimbal.config.text_files",
    "gimbal.tf_tree": "gimbal.sensing.tf_tree",
    "gimbal.tracker": "gimbal.tracking.tracker",
    "gimbal.urdf": "gimbal.config.urdf",
    "ros.health": "gimbal.health",
}
_PREFIX = f"{__package__}."


class MovedModules:
    """An import hook that answers an old path with the very module at the new one."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home = MOVED[module.__name__.removeprefix(_PREFIX)]
        sys.modules[module.__name__] = import_module(_PREFIX + home)
