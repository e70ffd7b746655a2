"""What a diagnostic says."""

from typing import Any, NamedTuple

OK, WARN, ERROR = range(3)


class Report(NamedTuple):
    """One DiagnosticStatus."""

    level: int
    message: str
    values: dict[str, Any]
