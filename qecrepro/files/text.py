"""From a file to clean text, whatever program saved it."""

import codecs
import json
import logging
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._support.arrays import quote
from .._support.typed import clean

FilePath = str | os.PathLike[str]
MAX_BYTES = 2_000_000
_LISTED_LINES = 10  # in one remark
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Notes:
    """How a file was read, and which of its lines were not."""

    def __init__(self) -> None:
        self._said: dict[str, None] = {}
        self._left_out: list[str] = []
        self._skipped: dict[tuple[str, str], list[int]] = {}

    def say(self, text: str) -> None:
        self._said[text] = None

    def leave_out(self, remarks: Iterable[str]) -> None:
        """Remarks on data that was read, and is not used."""
        self._left_out += remarks

    def skip(self, lines: Iterable[int], reason: str, word: str = "line") -> None:
        for line in lines:
            self._skipped.setdefault((word, reason), []).append(line)

    def lines(self) -> list[str]:
        remarks = [*self._said, *self._left_out]
        for (word, reason), lines in self._skipped.items():
            plural = "s" if len(lines) > 1 else ""
            listed = ", ".join(map(str, lines[:_LISTED_LINES]))
            if len(lines) > _LISTED_LINES:
                listed += f" and {len(lines) - _LISTED_LINES} more"
            remarks.append(f"skipped {word}{plural} {listed} ({reason})")
        return remarks

    def log(self, name: object) -> None:
        """For callers in Python, who see the skipped lines unless they turn logging down."""
        for i, line in enumerate(self.lines()):
            level = logging.INFO if i < len(self._said) else logging.WARNING
            logging.getLogger("qecrepro").log(level, "%s: %s", name, line)


def is_bare_name(text: str) -> bool:
    """Whether `text` is more likely a misspelled built-in name than a missing file."""
    return bool(re.fullmatch(r"[\w-]{,100}", text)) and not Path(text).is_file()


def read_bytes(path: FilePath, limit: int = MAX_BYTES) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise ValueError(f"cannot be read ({error.strerror})") from None
    if len(data) > limit:
        raise ValueError(f"the file is too large; the limit is {limit // 10**6} MB")
    if not data.strip():
        raise ValueError("the file is empty")
    return data


def decode(data: bytes) -> str:
    """The text, with Unix line ends and plain punctuation."""
    if data.startswith(b"PK\x03\x04"):
        raise ValueError("this is a workbook or an archive; save it as plain text")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old .xls workbook; save it as .xlsx or CSV")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) / 4:  # UTF-16 without its mark
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Numbers and Pauli letters are the same in every legacy code page.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if re.search(r"[\x00-\x08]", text):
        raise ValueError("this is not a text file")
    return clean("\n".join(text.splitlines()))


def printable(name: str) -> str:
    """A name from a file, without the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in name)


def parse_json(text: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        seen = {}
        for key, value in pairs:
            if key.strip().lower() in seen:
                raise ValueError(f"the key {quote(key)} appears twice")
            seen[key.strip().lower()] = value
        return seen

    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise ValueError(f"not valid JSON at line {error.lineno}: {error.msg}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
