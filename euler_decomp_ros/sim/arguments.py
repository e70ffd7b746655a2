"""sim_rig's command line, read by gimbal_node's own reader so that both see the same rig."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from ..gimbal.config.parameter_file import ParameterFile, reaches
from ..ros.arguments import Arguments, read_arguments

GIMBAL = "gimbal_node"
_RENAMING = re.compile(r"(\w+:)?__(node|name|ns):=")


def read_rig_arguments(args: Sequence[str]) -> Arguments:
    """What gimbal_node would read in sim_rig's namespace, and what is for sim_rig by name.

    Of files and -p, the later wins; within a file, a section for sim_rig alone does. Raises
    ValueError or OSError where gimbal_node would. The warnings are left to gimbal_node.
    """
    renaming = [word for rule in filter(_RENAMING.match, args) for word in ("-r", rule)]
    node = read_arguments([args[0], "--ros-args", *renaming], "sim_rig").node
    namespace = node.rpartition("/")[0]
    # The first rule that applies wins, so these hide any that are sim_rig's.
    as_gimbal = ["--ros-args", "-r", f"__node:={GIMBAL}", "-r", f"__ns:={namespace or '/'}", "--"]
    words = _for_gimbal(args, node, f"{namespace}/{GIMBAL}")
    read = read_arguments([args[0], *as_gimbal, *words])
    return Arguments([args[0], *read.for_ros[1 + len(as_gimbal) :]], node, read.parameters, [])


def _for_gimbal(args: Sequence[str], node: str, gimbal: str) -> Iterator[str]:
    """The arguments, with what is addressed to `node` alone given to every node."""
    own = re.compile(re.escape(node.rpartition("/")[2]) + ":(?!=)")
    for flag, word in pairwise(args):
        addressed = flag in ("-p", "--param") and own.match(word)
        yield word[addressed.end() :] if addressed else word
        if flag == "--params-file" and word:
            file = ParameterFile(Path(word))
            for section, fault in file.faults:
                if reaches(section, node):
                    raise ValueError(fault)
            for entry in file.entries_for(node):
                if not reaches(entry.section, gimbal):
                    value = json.dumps(entry.value, ensure_ascii=False)
                    yield from ("-p", f"{entry.name}:={value}")
