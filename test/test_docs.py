"""The docs' tables, links and examples hold."""

import re
import shlex
import subprocess
import sys
from importlib.util import find_spec

import pytest

from oracle import ROOT
from settings_table import PAGE, refreshed_page

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
any_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def test_the_parameter_table_is_current():
    assert PAGE.read_text(encoding="utf-8") == refreshed_page(), "run scripts/settings_table.py"


@any_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        assert (page.parent / path).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / path).read_text("utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_python_examples_run():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    examples = re.findall(r"```python\n(.*?)```", text, re.S)
    if not find_spec("mujoco"):  # the `sim` extra
        examples = [example for example in examples if "euler_decomp_ros.sim" not in example]
    assert examples
    for example in examples:
        assert subprocess.check_output([sys.executable, "-c", example])


def test_command_line_examples_run(tmp_path, monkeypatch):
    from euler_decomp_ros.cli.main import main

    pytest.importorskip("matplotlib", reason="the `plot` extra is not installed")
    motion = subprocess.check_output([sys.executable, "-m", "euler_decomp_ros.gimbal.motion"])
    (tmp_path / "motion.csv").write_bytes(motion)
    (tmp_path / "config").symlink_to(ROOT / "config")
    monkeypatch.chdir(tmp_path)
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    lines = re.findall(r"^euler-decomp (.*)", text, re.M)
    if not find_spec("mujoco"):
        lines = [line for line in lines if not re.search("--simulate|--hardware", line)]
    assert lines and [line for line in lines if main(shlex.split(line))] == []
