"""Nested lists of numbers, as NumPy, Python, MATLAB and Mathematica print them."""

import contextlib
import re
from typing import Any

from .._support.arrays import quote
from .._support.typed import number

_REAL = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
# Spaces around the sign are MATLAB's and Mathematica's; before it only, they are NumPy's padding.
_SPACED_COMPLEX = re.compile(
    rf"(?<=[\d.])(?: +([-+]) +({_REAL})?[ *]?[ij]| +([-+])((?=\d*\.){_REAL})j)\b", re.IGNORECASE
)
_OPENS = re.compile(r"[\[{]\s*[\[{]|\[[-+\d.eij, \t]+;")


def join_complex(text: str) -> str:
    """Write each complex number as one word."""
    return _SPACED_COMPLEX.sub(lambda m: f"{m[1] or m[3]}{m[2] or m[4] or 1}j", text)


def entry(cell: str, mark: str | None = None) -> complex:
    if re.fullmatch(r"\(?[-+\d.eE ]*[ijI]\)?", cell):
        with contextlib.suppress(ValueError):
            return complex(cell.lower().replace(" ", "").replace("i", "j"))
    if (fraction := re.fullmatch(r"([-+]?\d{1,15})/([1-9]\d{0,15})", cell)) is not None:
        return int(fraction[1]) / int(fraction[2])
    return number(cell, mark)


def nested(text: str) -> tuple[list[Any], list[str]] | None:
    """Each matrix in brackets, and the lines of text around them; None if there is none."""
    text = re.sub(r"(?m)(^|\s)[#%].*$|\.\.\.[ \t]*\n(?![ \t]*\[)", " ", text)
    text = re.sub(r"`[\d.]*", "", text).replace("*^", "e")  # Mathematica's precision and exponent
    text = re.sub(r"(?<=[\d.])[ *]I\b", "j", join_complex(text))
    found: list[Any] = []
    outside, position = "", 0
    while opening := _OPENS.search(text, position) or _matlab_block(text, position):
        outside += text[position : opening.start()] + "\n"
        value, position = _bracket(text, opening.start())
        if re.match(r"[ \t]*(\.?'|\.T\b|[*/]\s*[\d(sn])", text[position:]) or re.search(
            r"[*-]\s*((np\.)?array\()?\n$", outside
        ):
            raise ValueError("the matrix is part of a formula; write out its entries")
        found.append(value)
    return (found, (outside + text[position:]).splitlines()) if found else None


def _matlab_block(text: str, position: int) -> re.Match[str] | None:
    """One pair of brackets around rows on separate lines."""
    return re.compile(r"\[\s*[-+\d.][^\[\]\n]*\n\s*[-+\d.][^\[\]]*\]").search(text, position)


def _bracket(text: str, start: int) -> tuple[list[Any], int]:
    """The value whose bracket opens at `start`, and where it ends."""
    stack: list[list[Any]] = []
    for token in re.compile(r"[\[\]{};\n]|[^\[\]{};,\s]+").finditer(text, start):
        word = token[0]
        if word in "[{":
            stack.append([])
        elif word in "]}":
            items = _rows(stack.pop(), flat=len(stack) > 0)
            if not stack:
                return items, token.end()
            stack[-1].append(items)
        elif not re.fullmatch(r"(np\.)?array\(|\)|dtype=\S+", word):
            stack[-1].append(word if word in ";\n" else entry(word))
        if len(stack) > 5:
            raise ValueError("the brackets are nested too deeply")
    raise ValueError(f"the bracket of {quote(text[start:][:30])} is never closed")


def _rows(items: list[Any], flat: bool) -> list[Any]:
    """A semicolon ends a row. So does a line, except where NumPy wraps a row of a nested list."""
    if flat or any(isinstance(item, list) for item in items):
        items = [item for item in items if item != "\n"]
    rows: list[list[Any]] = [[]]
    for item in items:
        rows += [[]] if isinstance(item, str) else []
        rows[-1] += [] if isinstance(item, str) else [item]
    rows = [row for row in rows if row]
    return rows[0] if len(rows) == 1 else rows
