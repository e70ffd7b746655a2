"""The options that only calibrate has. Every command loads this file, so it imports little."""

from argparse import ArgumentParser
from pathlib import Path


def add_calibrate_options(parser: ArgumentParser) -> None:
    """Those that name the rig and the orientation are shared with `track`."""
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a bag or a table, recorded on a still base")
    add("--output", type=Path, metavar="FITTED.yaml", help="the parameter file to write")
    add("--level-base", action="store_true", help="the base was level, which fixes its tilt")
    add(
        "--known-mount",
        nargs="*",
        type=float,
        metavar="RADIANS",
        help="the sensor's roll, pitch and yaw on the payload, by default input.mount_rpy, are "
        "exact: fit payload_rpy instead",
    )
    add("--reversed", nargs="+", metavar="JOINT", help="those against their nominal axes, or none")
    add("--max-error", type=float, metavar="DEG", help="the rms error to accept (default 0.25)")
    add("--joints-topic", metavar="TOPIC", help="in a bag: the joints' positions")
    add("--commands-topic", metavar="TOPIC", help="in a bag: the commands; by default output.topic")
    add("--joint-columns", metavar="A,B,C", help="in a table: the positions, from base to tip")
    add("--command-columns", metavar="A,B,C", help="in a table: the commands, from base to tip")
    add("--joint-unit", choices=["deg", "rad"], help="of both; rad unless a column's name says")
