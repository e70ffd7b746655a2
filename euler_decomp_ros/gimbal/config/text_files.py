"""Open text in whatever encoding it was saved."""

import codecs
import io
from pathlib import Path
from typing import TextIO

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_code_page(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Windows-1252. Digits are the same in every code page."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("euler_decomp_code_page", _as_code_page)


def open_text(raw: io.BufferedReader) -> TextIO:
    """`raw` as text with any line ending: UTF-8, UTF-16, UTF-32 or a code page."""
    head = raw.peek(512)[:512]
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), "")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if not encoding and abs(even - odd) > len(head) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    if encoding:
        return io.TextIOWrapper(raw, encoding, "replace")
    return io.TextIOWrapper(raw, "utf-8-sig", "euler_decomp_code_page")


def read_text(path: Path, limit: int, what: str) -> str:
    """A whole file. Raises ValueError if it is over `limit`."""
    with open(path, "rb") as raw:
        text = open_text(raw).read(limit + 1)
    if len(text) > limit:
        raise ValueError(f"{path}: larger than the limit of {limit // 2**20} MiB for {what}")
    return text
