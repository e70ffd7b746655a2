"""From --config and --urdf to the configuration that the node would have."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..gimbal.config import Config, build_config
from ..gimbal.config.descriptions import read_description, xacro_arguments
from ..gimbal.config.parameter_file import ParameterFile
from ..gimbal.config.urdf import only_chain


def load_config(options: Namespace) -> Config:
    """The configuration, after printing its warnings."""
    given, warnings = _parameters(options.config, options.node) if options.config else ({}, [])
    for end in ("base", "tip"):
        if link := getattr(options, f"{end}_link"):
            given[f"urdf.{end}_link"] = link
    if options.urdf:
        arguments = xacro_arguments(getattr(options, "xacro_arg", None) or ())
        given["robot_description"] = text = read_description(options.urdf, arguments)
        if not (given.get("urdf.base_link") or given.get("urdf.tip_link")):
            given["urdf.base_link"], given["urdf.tip_link"] = only_chain(text)
    elif given.get("urdf.base_link") and not given.get("robot_description"):
        raise ValueError("urdf.base_link is set, so give the URDF with --urdf FILE")
    config = build_config(given)
    for warning in warnings + config.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    return config


def _parameters(path: Path, node: str | None) -> tuple[dict[str, Any], list[str]]:
    file = ParameterFile(path)
    names = file.gimbal_nodes() or list(file.sections)
    if node:
        full = "/" + node.strip("/")
        names = [name for name in file.sections if name.endswith(full)]
        names = [full] if full in names or (not names and file.for_node(full)) else names
    if not names:
        raise ValueError(f"{path}: has no parameters" + (f" for {node}" if node else ""))
    if len(names) > 1:
        raise ValueError(f"{path}: has several nodes ({', '.join(names)}); choose with --node")
    return file.for_node(names[0]), file.refused_by_ros
