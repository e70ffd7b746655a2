"""Rewrite the table in docs/configuration.md from the declared settings."""

import math
import re
from pathlib import Path
from typing import Any

from euler_decomp_ros.gimbal.config.settings import SETTINGS

PAGE = Path(__file__).resolve().parents[1] / "docs" / "configuration.md"


def _default(value: Any) -> str:
    if value is None or value == "":
        return ""
    if isinstance(value, float) and math.isinf(value):
        return "none"
    return "`" + str(value).replace("'", "").replace("False", "false") + "`"


def refreshed_page() -> str:
    """The page, with the table that the settings give."""
    rows = ["| parameter | type | default | live | meaning |", "|---|---|---|---|---|"] + [
        f"| `{s.name}` | {s.type.label} | {_default(s.default)} | {'yes' * s.live} "
        f"| {s.description} |"
        for s in SETTINGS
    ]
    page = PAGE.read_text(encoding="utf-8")
    return re.sub(r"\| parameter \|.*\n(\|.*\n)*", lambda _: "\n".join(rows) + "\n", page, count=1)


if __name__ == "__main__":
    PAGE.write_text(refreshed_page(), encoding="utf-8")
